import type { Language } from "../../../../domain/language.ts";
import type { MailAuditType } from "../../domain/changes.ts";

const ENGLISH = {
  forgotLink: "Forgot your password?",
  forgotTitle: "Reset your password",
  forgotLead: "We will mail a link to the confirmed address of your account.",
  forgotButton: "Send the link",
  verifyTitle: "Confirm your address",
  verifyLead: (email: string, name: string): string =>
    `Use ${email} for the account ${name}? If that account is not yours, close this page.`,
  verifyButton: "Confirm",
  verifiedTitle: "Your address is confirmed",
  inviteAgain: "Send the invitation again",
  notices: {
    reset_sent: "If that account has a confirmed address, a link is on its way there.",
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
  verifyTitle: "이메일 주소 확인",
  verifyLead: (email, name) => `${name} 계정에 ${email} 주소를 쓸까요? 본인의 계정이 아니라면 이 페이지를 닫으세요.`,
  verifyButton: "확인",
  verifiedTitle: "주소가 확인되었습니다",
  inviteAgain: "초대 다시 보내기",
  notices: {
    reset_sent: "해당 계정에 확인된 주소가 있다면 그 주소로 링크를 보냅니다.",
  },
  events: {
    email_verified: "주소 확인",
  },
};

export const MAIL_PAGE_TEXT: Record<Language, typeof ENGLISH> = { en: ENGLISH, ko: KOREAN };
