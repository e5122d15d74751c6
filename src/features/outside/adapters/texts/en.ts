export default {
  outside: {
    continueWith: "Continue with {provider}",
    title: "Linked accounts",
    lead: "A linked account logs you in here.",
    link: "Link {provider}",
    linkLead: "You will log in at {provider}, and that account can then log you in here.",
    unlink: "Unlink",
    unlinkTitle: "Unlink {provider}?",
    unlinkLead: "It no longer logs in here, and other devices that logged in with it are logged out.",
    since: "Linked {date}",
    gone: "No longer offered here",
    passwordOptional: "You can remove it, and log in with a linked account.",
    problems: {
      down: "{provider} is not answering. Try again in a moment, or log in another way.",
      refused: "{provider} did not confirm who you are. Try again. If it goes on, tell an admin.",
      cancelled: "The login with {provider} was cancelled.",
      expired: "That login with {provider} is over, or was begun in another browser. Try again.",
      not_allowed: "That {provider} account is not allowed here. Use your organisation's account.",
      address_taken:
        "An account here already has that email address. Log in to it, then choose “Link {provider}” on the account page.",
      invited:
        "That address has been invited. Open the invitation first, then choose “Link {provider}” on the account page.",
      unverified:
        "Open the link that we mailed to your {provider} account's address first. If that address is wrong, change it at {provider}.",
      not_linked: "That {provider} account is not linked to yours. Log in the way you usually do.",
      no_address:
        "{provider} gave no email address, and an account here needs one. Create an account first, then link it.",
      linked_elsewhere: "That {provider} account is linked to another account here. Unlink it there first.",
      already_linked: "Another {provider} account is linked already. Unlink it first.",
      no_addressByEmail:
        "{provider} gave no confirmed email address, and an account here needs one. Create an account first, then link it.",
    },
  },
  notices: {
    linked: "The account is linked.",
    terms_late: "That took too long, so no account was made. Try again.",
  },
  events: {
    link_changed: "Linked accounts changed",
  },
  mails: {
    links_changed: {
      subject: "The ways to log in to your {product} account were changed",
      lead:
        "An account at another service was linked to {name} at {product}, or unlinked. Your account page lists those that can log in.",
    },
  },
  details: {
    linked: "{provider} linked",
    unlinked: "{provider} unlinked",
  },
} as const;
