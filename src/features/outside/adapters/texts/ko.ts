import type { Translation } from "../../../../adapters/texts/catalogue.ts";
import type en from "./en.ts";

export default {
  outside: {
    continueWith: "{provider} 계정으로 계속하기",
    title: "연결된 계정",
    lead: "연결된 계정으로도 로그인할 수 있습니다.",
    link: "{provider} 연결",
    linkLead: "{provider}에 로그인하면 그 계정으로 이곳에 로그인할 수 있게 됩니다.",
    unlink: "연결 해제",
    unlinkTitle: "{provider} 연결을 해제할까요?",
    unlinkLead: "이 계정으로는 더 이상 로그인할 수 없고, 이 계정으로 로그인한 다른 기기는 로그아웃됩니다.",
    since: "{date} 연결",
    gone: "더 이상 제공되지 않음",
    passwordOptional: "비밀번호를 삭제하고 연결된 계정으로 로그인할 수 있습니다.",
    problems: {
      down: "{provider}에서 응답이 없습니다. 잠시 후 다시 시도하거나 다른 방법으로 로그인하세요.",
      refused: "{provider}에서 본인을 확인하지 못했습니다. 다시 시도해도 안 되면 관리자에게 알려 주세요.",
      cancelled: "{provider} 로그인을 취소했습니다.",
      expired: "{provider} 로그인이 만료되었거나 다른 브라우저에서 시작되었습니다. 다시 시도하세요.",
      not_allowed: "이 {provider} 계정은 쓸 수 없습니다. 소속 조직의 계정을 사용하세요.",
      address_taken:
        "이 이메일 주소를 쓰는 계정이 이미 있습니다. 그 계정에 로그인한 뒤 계정 페이지에서 “{provider} 연결”을 누르세요.",
      invited: "초대받은 주소입니다. 초대 메일을 먼저 연 뒤 계정 페이지에서 “{provider} 연결”을 누르세요.",
      unverified: "{provider} 계정의 주소로 보낸 링크를 먼저 여세요. 주소가 틀렸다면 {provider}에서 바꾸세요.",
      not_linked: "이 {provider} 계정은 내 계정에 연결되어 있지 않습니다. 평소 쓰던 방법으로 로그인하세요.",
      no_address: "{provider}에서 이메일 주소를 받지 못했습니다. 먼저 가입한 뒤 연결하세요.",
      linked_elsewhere: "이 {provider} 계정은 다른 계정에 연결되어 있습니다. 그쪽에서 먼저 연결을 해제하세요.",
      already_linked: "다른 {provider} 계정이 이미 연결되어 있습니다. 먼저 연결을 해제하세요.",
      no_addressByEmail: "{provider}에서 확인된 이메일 주소를 받지 못했습니다. 먼저 가입한 뒤 연결하세요.",
    },
  },
  notices: {
    linked: "계정을 연결했습니다.",
    terms_late: "시간이 지나 계정을 만들지 않았습니다. 다시 시도하세요.",
  },
  events: {
    link_changed: "연결된 계정 변경",
  },
  mails: {
    links_changed: {
      subject: "{product} 로그인 수단이 변경되었습니다",
      lead:
        "{product}에서 {name} 님의 계정에 다른 서비스의 계정이 연결되거나 연결이 해제되었습니다. 내 계정 페이지에서 확인할 수 있습니다.",
    },
  },
  details: {
    linked: "{provider} 연결",
    unlinked: "{provider} 연결 해제",
  },
} satisfies Translation<typeof en>;
