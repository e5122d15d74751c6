import type { FeatureTexts, MailWording } from "../../../../adapters/texts/feature_texts.ts";
import type { Language } from "../../../../domain/language.ts";

interface MailText {
  mails: Record<string, MailWording>;
  /** The closing of a mail that has none of its own. */
  notYou: string;
  /** `time` is such as "24 hours". */
  lifetime(time: string): string;
}

export const MAIL_TEXT: Record<Language, MailText> = {
  en: {
    notYou: "If this was not you, reset your password and tell an admin at once.",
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
      claim: {
        subject: (product) => `Choose your ${product} password`,
        lead: (product) =>
          `Someone has asked to reset the password of an account at ${product} that is waiting for this address to be confirmed. Choosing one confirms it too.`,
        button: "Choose a new password",
        closing: "If it was not you, ignore this mail and nothing will happen.",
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
      },
      password_removed: {
        isUnlimited: true,
        subject: (product) => `The password of your ${product} account was removed`,
        lead: (product, name) =>
          `${name} at ${product} no longer has a password, and logs in another way. Your account page lists the ways.`,
      },
      email_change_requested: {
        subject: (product) => `A new address was given for your ${product} account`,
        lead: (product, name) =>
          `Someone has asked to move ${name} at ${product} to another address. This one stays until that is confirmed.`,
      },
      email_changed: {
        subject: (product) => `The address of your ${product} account was changed`,
        lead: (product, name) => `This is no longer the address of ${name} at ${product}.`,
        closing: "If you did not want this, tell an admin at once.",
      },
      account_deleted: {
        subject: (product) => `Your ${product} account was deleted`,
        lead: (product, name) => `The account ${name} at ${product} has been deleted.`,
        closing: "If you did not want this, tell an admin at once.",
      },
      test: {
        subject: (product) => `A test from ${product}`,
        lead: (product) => `${product} can send mail to this address.`,
        closing: "There is nothing to do.",
      },
    },
  },
  ko: {
    notYou: "본인이 한 일이 아니라면 바로 비밀번호를 재설정하고 관리자에게 알려 주세요.",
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
      claim: {
        subject: (product) => `${product} 비밀번호 설정`,
        lead: (product) =>
          `${product}에서 이 주소의 확인을 기다리는 계정의 비밀번호 재설정 요청을 받았습니다. 비밀번호를 정하면 주소도 함께 확인됩니다.`,
        button: "새 비밀번호 설정",
        closing: "본인이 요청하지 않았다면 이 메일을 무시하세요. 아무 일도 일어나지 않습니다.",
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
      },
      password_removed: {
        isUnlimited: true,
        subject: (product) => `${product} 계정의 비밀번호가 삭제되었습니다`,
        lead: (product, name) =>
          `${product}에서 ${name} 님의 비밀번호가 삭제되었습니다. 로그인할 수 있는 다른 방법은 계정 페이지에서 확인하세요.`,
      },
      email_change_requested: {
        subject: (product) => `${product} 이메일 주소 변경 요청`,
        lead: (product, name) =>
          `${product}에서 ${name} 님의 주소 변경 요청을 받았습니다. 새 주소가 확인될 때까지는 이 주소를 씁니다.`,
      },
      email_changed: {
        subject: (product) => `${product} 이메일 주소가 변경되었습니다`,
        lead: (product, name) => `${product}에서 ${name} 님의 계정은 이제 이 주소를 쓰지 않습니다.`,
        closing: "원하지 않은 변경이라면 바로 관리자에게 알려 주세요.",
      },
      account_deleted: {
        subject: (product) => `${product} 계정이 삭제되었습니다`,
        lead: (product, name) => `${product}에서 ${name} 님의 계정이 삭제되었습니다.`,
        closing: "원하지 않은 삭제라면 바로 관리자에게 알려 주세요.",
      },
      test: {
        subject: (product) => `${product} 테스트 메일`,
        lead: (product) => `${product}에서 이 주소로 메일을 보낼 수 있습니다.`,
        closing: "따로 하실 일은 없습니다.",
      },
    },
  },
};

/** Fails for a notice of a later release, or of a feature that is gone, which another instance may be able to word. */
export function wordingOf(type: string, language: Language, texts: readonly FeatureTexts[]): MailWording {
  const table = [MAIL_TEXT, ...texts].map((text) => text[language].mails ?? {}).find((mails) =>
    Object.hasOwn(mails, type)
  );
  if (!table) throw new Error(`this Baton has no text for a mail of the type ${type}`);
  return table[type];
}
