import type { MailWording } from "../../../../adapters/texts/feature_texts.ts";
import type { Language } from "../../../../domain/language.ts";
import type { OutsideAuditType } from "../../domain/changes.ts";
import type { OutsideReason } from "../../domain/linked_account.ts";

type Problems = Record<OutsideReason, (provider: string) => string>;

const ENGLISH = {
  continueWith: (provider: string): string => `Continue with ${provider}`,
  title: "Linked accounts",
  lead: "A linked account logs you in here.",
  link: (provider: string): string => `Link ${provider}`,
  linkLead: (provider: string): string => `You will log in at ${provider}, and that account can then log you in here.`,
  unlink: "Unlink",
  unlinkTitle: (provider: string): string => `Unlink ${provider}?`,
  unlinkLead: "It no longer logs in here, and other devices that logged in with it are logged out.",
  details: {} as Record<string, string>,
  since: (date: string): string => `Linked ${date}`,
  gone: "No longer offered here",
  passwordOptional: "You can remove it, and log in with a linked account.",
  problems: {
    down: (provider) => `${provider} is not answering. Try again in a moment, or log in another way.`,
    refused: (provider) => `${provider} did not confirm who you are. Try again. If it goes on, tell an admin.`,
    cancelled: (provider) => `The login with ${provider} was cancelled.`,
    expired: (provider) => `That login with ${provider} is over, or was begun in another browser. Try again.`,
    not_allowed: (provider) => `That ${provider} account is not allowed here. Use your organisation's account.`,
    address_taken: (provider) =>
      `An account here already has that email address. Log in to it, then choose “Link ${provider}” on the account page.`,
    invited: (provider) =>
      `That address has been invited. Open the invitation first, then choose “Link ${provider}” on the account page.`,
    unverified: (provider) =>
      `Open the link that we mailed to your ${provider} account's address first. If that address is wrong, change it at ${provider}.`,
    not_linked: (provider) => `That ${provider} account is not linked to yours. Log in the way you usually do.`,
    no_address: (provider) =>
      `${provider} gave no email address, and an account here needs one. Create an account first, then link it.`,
    linked_elsewhere: (provider) =>
      `That ${provider} account is linked to another account here. Unlink it there first.`,
    already_linked: (provider) => `Another ${provider} account is linked already. Unlink it first.`,
  } satisfies Problems as Problems,
  notices: {
    linked: "The account is linked.",
  },
  events: {
    link_changed: "Linked accounts changed",
  } satisfies Record<OutsideAuditType, string>,
  mails: {
    links_changed: {
      subject: (product) => `The ways to log in to your ${product} account were changed`,
      lead: (product, name) =>
        `An account at another service was linked to ${name} at ${product}, or unlinked. Your account page lists those that can log in.`,
    },
  } as Record<string, MailWording>,
};

const KOREAN: typeof ENGLISH = {
  continueWith: (provider) => `${provider} 계정으로 계속하기`,
  title: "연결된 계정",
  lead: "연결된 계정으로도 로그인할 수 있습니다.",
  link: (provider) => `${provider} 연결`,
  linkLead: (provider) => `${provider}에 로그인하면 그 계정으로 이곳에 로그인할 수 있게 됩니다.`,
  unlink: "연결 해제",
  unlinkTitle: (provider) => `${provider} 연결을 해제할까요?`,
  unlinkLead: "이 계정으로는 더 이상 로그인할 수 없고, 이 계정으로 로그인한 다른 기기는 로그아웃됩니다.",
  details: { "* linked": "* 연결", "* unlinked": "* 연결 해제" },
  since: (date) => `${date} 연결`,
  gone: "더 이상 제공되지 않음",
  passwordOptional: "비밀번호를 삭제하고 연결된 계정으로 로그인할 수 있습니다.",
  problems: {
    down: (provider) => `${provider}에서 응답이 없습니다. 잠시 후 다시 시도하거나 다른 방법으로 로그인하세요.`,
    refused: (provider) => `${provider}에서 본인을 확인하지 못했습니다. 다시 시도해도 안 되면 관리자에게 알려 주세요.`,
    cancelled: (provider) => `${provider} 로그인을 취소했습니다.`,
    expired: (provider) => `${provider} 로그인이 만료되었거나 다른 브라우저에서 시작되었습니다. 다시 시도하세요.`,
    not_allowed: (provider) => `이 ${provider} 계정은 쓸 수 없습니다. 소속 조직의 계정을 사용하세요.`,
    address_taken: (provider) =>
      `이 이메일 주소를 쓰는 계정이 이미 있습니다. 그 계정에 로그인한 뒤 계정 페이지에서 “${provider} 연결”을 누르세요.`,
    invited: (provider) => `초대받은 주소입니다. 초대 메일을 먼저 연 뒤 계정 페이지에서 “${provider} 연결”을 누르세요.`,
    unverified: (provider) =>
      `${provider} 계정의 주소로 보낸 링크를 먼저 여세요. 주소가 틀렸다면 ${provider}에서 바꾸세요.`,
    not_linked: (provider) =>
      `이 ${provider} 계정은 내 계정에 연결되어 있지 않습니다. 평소 쓰던 방법으로 로그인하세요.`,
    no_address: (provider) => `${provider}에서 이메일 주소를 받지 못했습니다. 먼저 가입한 뒤 연결하세요.`,
    linked_elsewhere: (provider) =>
      `이 ${provider} 계정은 다른 계정에 연결되어 있습니다. 그쪽에서 먼저 연결을 해제하세요.`,
    already_linked: (provider) => `다른 ${provider} 계정이 이미 연결되어 있습니다. 먼저 연결을 해제하세요.`,
  },
  notices: {
    linked: "계정을 연결했습니다.",
  },
  events: {
    link_changed: "연결된 계정 변경",
  },
  mails: {
    links_changed: {
      subject: (product) => `${product} 로그인 수단이 변경되었습니다`,
      lead: (product, name) =>
        `${product}에서 ${name} 님의 계정에 다른 서비스의 계정이 연결되거나 연결이 해제되었습니다. 내 계정 페이지에서 확인할 수 있습니다.`,
    },
  } as Record<string, MailWording>,
};

export const OUTSIDE_TEXT: Record<Language, typeof ENGLISH> = { en: ENGLISH, ko: KOREAN };
