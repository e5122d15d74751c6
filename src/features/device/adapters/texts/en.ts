export default {
  deviceLogin: {
    enterTitle: "Log a device in",
    enterHint: "The eight letters that your device or terminal shows.",
    wrongCode: "That code is wrong, used or expired.",
    title: "Let a device use {app} as you?",
    which: "It shows the code {code}, and asked from the address {address} ({time}).",
    elsewhere: "That is another network than yours.",
    warning:
      "Allow it only if you have just started this yourself. If someone sent you the code, they would get into your account.",
    gets: "The device will get:",
    noRole: "Your account lacks the role that {app} asks for. Ask an admin for it.",
    allowedTitle: "The device is let in",
    allowedLead: "Go back to it; it goes on in a few seconds. You can end its access on your account page.",
    deniedTitle: "The device is turned away",
    deniedLead: "It has got nothing of your account.",
    loginLead: "To log a device in.",
  },
  notices: {
    device_expired: "That code has been answered, or has expired. If the device still waits, start again there.",
  },
} as const;
