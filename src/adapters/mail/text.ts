import type { Language } from "../../domain/language.ts";
import type { MailDraft } from "../../domain/mail/queued_mail.ts";

interface Wording {
  subject(product: string): string;
  /** `name` is the username, where the mail may hold it. */
  lead(product: string, name: string): string;
  button?: string;
  closing: string;
}

interface MailText {
  mails: Record<MailDraft["type"], Wording>;
  /** `time` is such as "24 hours". */
  lifetime(time: string): string;
}

const NOT_YOU = "If this was not you, reset your password and tell an admin at once.";
const NOT_YOU_KO = "본인이 한 일이 아니라면 바로 비밀번호를 재설정하고 관리자에게 알려 주세요.";

export const MAIL_TEXT: Record<Language, MailText> = {
  en: {
    lifetime: (time) => `The link works once, for ${time}.`,
    mails: {
      verify: {
        subject: (product) => `Confirm your address for ${product}`,
        lead: (product) =>
          `Someone has given this address for an account at ${product}. If that was you, please confirm it.`,
        button: "Confirm my address",
        closing: "If it was not you, ignore this mail and nothing will happen.",
      },
      reset: {
        subject: (product) => `Reset your ${product} password`,
        lead: (product, name) => `Someone has asked to reset the password of ${name} at ${product}.`,
        button: "Choose a new password",
        closing: "If it was not you, ignore this mail. Your password stays as it is.",
      },
      invite: {
        subject: (product) => `You are invited to ${product}`,
        lead: (product, name) => `An account has been made for you at ${product}. Your username is ${name}.`,
        button: "Choose a password",
        closing: "If you did not expect this, you can ignore it.",
      },
      password_changed: {
        subject: (product) => `Your ${product} password was changed`,
        lead: (product, name) => `The password of ${name} at ${product} has been changed.`,
        closing: NOT_YOU,
      },
      email_change_requested: {
        subject: (product) => `A new address was given for your ${product} account`,
        lead: (product, name) =>
          `Someone has asked to move ${name} at ${product} to another address. This one stays until that is confirmed.`,
        closing: NOT_YOU,
      },
      email_changed: {
        subject: (product) => `The address of your ${product} account was changed`,
        lead: (product, name) => `This is no longer the address of ${name} at ${product}.`,
        closing: "If you did not want this, tell an admin at once.",
      },
      factors_changed: {
        subject: (product) => `The second factors of your ${product} account were changed`,
        lead: (product, name) =>
          `An authenticator app, a passkey or the recovery codes of ${name} at ${product} were added or removed.`,
        closing: NOT_YOU,
      },
      links_changed: {
        subject: (product) => `The ways to log in to your ${product} account were changed`,
        lead: (product, name) =>
          `An account at another service was linked to ${name} at ${product}, or unlinked. Your account page lists those that can log in.`,
        closing: NOT_YOU,
      },
      recovery_code_used: {
        subject: (product) => `A recovery code of your ${product} account was used`,
        lead: (product, name) =>
          `One of the recovery codes of ${name} at ${product} has been used. You can get new ones on your account page.`,
        closing: NOT_YOU,
      },
      wrong_codes: {
        subject: (product) => `Many wrong codes for your ${product} account`,
        lead: (product, name) =>
          `Someone has passed the first step of logging in as ${name} at ${product}, and keeps giving wrong codes. After 100, only a recovery code or a passkey will do.`,
        closing: "If this was not you, they may know your password. Change it at once.",
      },
      test: {
        subject: (product) => `A test from ${product}`,
        lead: (product) => `${product} can send mail to this address.`,
        closing: "There is nothing to do.",
      },
    },
  },
  ko: {
    lifetime: (time) => `이 링크는 ${time} 동안 한 번만 쓸 수 있습니다.`,
    mails: {
      verify: {
        subject: (product) => `${product} 이메일 주소 확인`,
        lead: (product) => `${product} 계정에 이 주소가 등록되었습니다. 본인이 맞다면 주소를 확인해 주세요.`,
        button: "주소 확인",
        closing: "본인이 요청하지 않았다면 이 메일을 무시하세요. 아무 일도 일어나지 않습니다.",
      },
      reset: {
        subject: (product) => `${product} 비밀번호 재설정`,
        lead: (product, name) => `${product}에서 ${name} 님의 비밀번호 재설정 요청을 받았습니다.`,
        button: "새 비밀번호 설정",
        closing: "본인이 요청하지 않았다면 이 메일을 무시하세요. 비밀번호는 바뀌지 않습니다.",
      },
      invite: {
        subject: (product) => `${product}에 초대되었습니다`,
        lead: (product, name) => `${product}에 계정이 만들어졌습니다. 아이디는 ${name}입니다.`,
        button: "비밀번호 설정",
        closing: "모르는 초대라면 이 메일을 무시하세요.",
      },
      password_changed: {
        subject: (product) => `${product} 비밀번호가 변경되었습니다`,
        lead: (product, name) => `${product}에서 ${name} 님의 비밀번호가 변경되었습니다.`,
        closing: NOT_YOU_KO,
      },
      email_change_requested: {
        subject: (product) => `${product} 이메일 주소 변경 요청`,
        lead: (product, name) =>
          `${product}에서 ${name} 님의 주소 변경 요청을 받았습니다. 새 주소가 확인될 때까지는 이 주소를 씁니다.`,
        closing: NOT_YOU_KO,
      },
      email_changed: {
        subject: (product) => `${product} 이메일 주소가 변경되었습니다`,
        lead: (product, name) => `${product}에서 ${name} 님의 계정은 이제 이 주소를 쓰지 않습니다.`,
        closing: "원하지 않은 변경이라면 바로 관리자에게 알려 주세요.",
      },
      factors_changed: {
        subject: (product) => `${product} 2단계 인증 수단이 변경되었습니다`,
        lead: (product, name) =>
          `${product}에서 ${name} 님의 인증 앱, 패스키 또는 복구 코드가 추가되거나 삭제되었습니다.`,
        closing: NOT_YOU_KO,
      },
      links_changed: {
        subject: (product) => `${product} 로그인 수단이 변경되었습니다`,
        lead: (product, name) =>
          `${product}에서 ${name} 님의 계정에 다른 서비스의 계정이 연결되거나 연결이 해제되었습니다. 내 계정 페이지에서 확인할 수 있습니다.`,
        closing: NOT_YOU_KO,
      },
      recovery_code_used: {
        subject: (product) => `${product} 복구 코드가 사용되었습니다`,
        lead: (product, name) =>
          `${product}에서 ${name} 님의 복구 코드 하나가 사용되었습니다. 계정 페이지에서 새 코드를 받을 수 있습니다.`,
        closing: NOT_YOU_KO,
      },
      wrong_codes: {
        subject: (product) => `${product} 계정에 잘못된 코드가 여러 번 입력되었습니다`,
        lead: (product, name) =>
          `누군가 ${product}에서 ${name} 님으로 로그인 첫 단계를 통과한 뒤 잘못된 코드를 계속 입력하고 있습니다. 100번을 넘으면 복구 코드나 패스키로만 로그인할 수 있습니다.`,
        closing: "본인이 아니라면 비밀번호가 유출되었을 수 있습니다. 바로 변경하세요.",
      },
      test: {
        subject: (product) => `${product} 테스트 메일`,
        lead: (product) => `${product}에서 이 주소로 메일을 보낼 수 있습니다.`,
        closing: "따로 하실 일은 없습니다.",
      },
    },
  },
};
