import type { Language } from "../../../../domain/language.ts";
import type { MailAuditType } from "../../domain/changes.ts";

const ENGLISH = {
  forgotLink: "Forgot your password?",
  forgotTitle: "Reset your password",
  forgotLead: "We will mail a link to the confirmed address of your account.",
  forgotButton: "Send the link",
  forgotHelp:
    "An invitation that is still open is sent again. If your account has no confirmed address, ask an admin for a link.",
  otherIsHere: (name: string, other: string): string =>
    `It belongs to the account ${name}, but this browser is logged in as ${other}.`,
  logInAs: (name: string): string => `Log in as ${name}`,
  stayAs: (name: string): string => `Stay logged in as ${name}`,
  takenTitle: "You already have an account",
  takenLead: (email: string, owner: string): string =>
    `${email} is already confirmed for the account ${owner}, and only one account can have it.`,
  takenHelp: (name: string): string =>
    `To keep ${name} as well, give it another address: on its account page or, if it cannot log in yet, by signing up again with its username and password.`,
  logInForLink: "A new one is sent once you have logged in.",
  verifiedLead: (email: string, name: string): string => `${email} belongs to the account ${name}.`,
  unconfirmed: (email: string): string => `${email} is not confirmed yet.`,
  resend: "Send the link again",
  verifyTitle: "Confirm your address",
  verifyLead: (email: string, name: string): string =>
    `Use ${email} for the account ${name}? If that account is not yours, close this page.`,
  verifyButton: "Confirm",
  verifiedTitle: "Your address is confirmed",
  invite: "Send an invitation",
  inviteAgain: "Send the invitation again",
  notAccepted: (date: string): string => `Invited on ${date}, and has not accepted yet.`,
  accepted: (date: string): string => `Invited on ${date}, and has accepted.`,
  invitationExpired: "The link has expired, so send it again.",
  inviteeDisabled: "The link works only while the account is enabled.",
  failedTitle: "Mail that has not arrived",
  kinds: {
    invite: "Invitation",
    verify: "Link to confirm an address",
    reset: "Reset link",
    other: "Notice of a change",
  },
  givenUp: "Given up",
  retrying: "Will be tried again",
  notices: {
    reset_sent:
      "If that account has a confirmed address, a link is on its way there. So it is for a new account that cannot log in yet.",
    not_invited: "No invitation was sent. It needs an enabled account that has an address and cannot log in yet.",
    not_waiting: "No address is waiting to be confirmed. To add or change one, enter it in your profile.",
  },
  events: {
    email_verified: "Address confirmed",
  } satisfies Record<MailAuditType, string>,
};

const KOREAN: typeof ENGLISH = {
  forgotLink: "비밀번호를 잊으셨나요?",
  forgotTitle: "비밀번호 재설정",
  forgotLead: "계정의 확인된 주소로 링크를 보내 드립니다.",
  forgotButton: "링크 보내기",
  forgotHelp: "아직 수락하지 않은 초대는 다시 보내 드립니다. 계정에 확인된 주소가 없다면 관리자에게 링크를 요청하세요.",
  otherIsHere: (name, other) => `${name} 계정의 주소입니다. 이 브라우저는 ${other} 계정으로 로그인되어 있습니다.`,
  logInAs: (name) => `${name} 계정으로 로그인`,
  stayAs: (name) => `${name} 계정으로 계속하기`,
  takenTitle: "이미 계정이 있습니다",
  takenLead: (email, owner) =>
    `${email} 주소는 이미 ${owner} 계정에서 확인되었습니다. 한 주소는 한 계정에만 쓸 수 있습니다.`,
  takenHelp: (name) =>
    `${name} 계정도 쓰려면 계정 페이지에서 다른 주소를 입력하세요. 아직 로그인할 수 없다면 같은 아이디와 비밀번호로 다시 가입하면서 다른 주소를 입력하세요.`,
  logInForLink: "로그인하면 새 링크를 받을 수 있습니다.",
  verifiedLead: (email, name) => `${email} 주소는 ${name} 계정의 주소입니다.`,
  unconfirmed: (email) => `${email} 주소는 아직 확인되지 않았습니다.`,
  resend: "링크 다시 보내기",
  verifyTitle: "이메일 주소 확인",
  verifyLead: (email, name) => `${name} 계정에 ${email} 주소를 쓸까요? 본인의 계정이 아니라면 이 페이지를 닫으세요.`,
  verifyButton: "확인",
  verifiedTitle: "주소가 확인되었습니다",
  invite: "초대 보내기",
  inviteAgain: "초대 다시 보내기",
  notAccepted: (date) => `${date}에 초대했으며 아직 수락하지 않았습니다.`,
  accepted: (date) => `${date}에 초대했으며 수락했습니다.`,
  invitationExpired: "링크가 만료되었으니 다시 보내세요.",
  inviteeDisabled: "계정이 정지된 동안에는 링크를 쓸 수 없습니다.",
  failedTitle: "전달되지 않은 메일",
  kinds: { invite: "초대", verify: "주소 확인 링크", reset: "재설정 링크", other: "변경 알림" },
  givenUp: "발송 포기",
  retrying: "다시 시도 예정",
  notices: {
    reset_sent:
      "해당 계정에 확인된 주소가 있다면 그 주소로 링크를 보냅니다. 아직 로그인할 수 없는 새 계정에도 보냅니다.",
    not_invited:
      "초대를 보내지 않았습니다. 주소가 있고 아직 로그인 수단이 없는, 정지되지 않은 계정만 초대할 수 있습니다.",
    not_waiting: "확인을 기다리는 주소가 없습니다. 주소를 추가하거나 바꾸려면 프로필에 입력하세요.",
  },
  events: {
    email_verified: "주소 확인",
  },
};

export const MAIL_PAGE_TEXT: Record<Language, typeof ENGLISH> = { en: ENGLISH, ko: KOREAN };
