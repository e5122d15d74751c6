import type { Translation } from "../../../../adapters/texts/catalogue.ts";
import type en from "./en.ts";

export default {
  apiKeys: {
    title: "API 키",
    lead: "키가 있으면 스크립트가 내 계정으로 동작합니다. 로그아웃하거나 비밀번호를 바꿔도 유지됩니다.",
    create: "API 키 만들기",
    nameHint: "용도를 적으세요. 예: 야간 백업",
    permissions: "권한",
    permissionsHint: "필요한 것만 공백으로 구분해 입력하세요. 비워 두면 권한이 없습니다. 내 권한: {own}",
    lifetime: "유효 기간",
    badName: "100자 이하의 한 줄로 이름을 입력하세요.",
    badPermissions: "키에는 내가 가진 권한만 줄 수 있습니다.",
    tooMany: "키를 더 만들 수 없습니다. 먼저 하나를 삭제하세요.",
    copyLead: "키를 지금 복사하세요. 나중에는 볼 수 없습니다.",
    noPermissions: "권한 없음",
    expires: "{date} 만료 예정",
    expired: "{date} 만료됨",
    neverUsed: "아직 사용하지 않음",
    delete: "삭제",
    deleteTitle: "“{name}” API 키를 삭제할까요?",
    deleteLead: "이 키를 쓰는 곳은 바로 동작하지 않게 됩니다.",
  },
  notices: {
    key_deleted: "API 키를 삭제했습니다.",
    not_shown_again: "그 키는 더 이상 표시되지 않습니다. 저장하지 않았다면 삭제하고 새로 만드세요.",
  },
  events: {
    api_key_changed: "API 키 변경",
  },
  mails: {
    api_key_created: {
      subject: "{product} 계정에 API 키가 만들어졌습니다",
      lead: "{product}에서 {name} 님의 API 키가 만들어졌습니다. 계정 페이지에서 확인할 수 있습니다.",
      closing: "본인이 한 일이 아니라면 바로 키를 삭제하고 비밀번호를 바꾸세요.",
    },
  },
  details: {
    keyCreated: "{name}: 키 생성",
    keyDeleted: "{name}: 키 삭제",
  },
} satisfies Translation<typeof en>;
