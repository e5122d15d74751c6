import type { Translation } from "../../../../adapters/texts/catalogue.ts";
import type en from "./en.ts";

export default {
  deviceLogin: {
    enterTitle: "기기 로그인",
    enterHint: "기기나 터미널에 표시된 8글자를 입력하세요.",
    wrongCode: "코드가 틀렸거나 이미 사용했거나 만료되었습니다.",
    title: "기기가 내 계정으로 {app}에 접근하도록 할까요?",
    which: "요청한 기기에는 {code} 코드가 표시되며, {address} 주소에서 요청했습니다({time}).",
    elsewhere: "지금 쓰는 네트워크와 다릅니다.",
    warning: "방금 직접 시작한 경우에만 허용하세요. 다른 사람이 보낸 코드라면 그 사람이 내 계정에 들어오게 됩니다.",
    gets: "기기에 다음이 제공됩니다.",
    noRole: "{app}에 필요한 역할이 계정에 없습니다. 관리자에게 요청하세요.",
    allowedTitle: "기기를 허용했습니다",
    allowedLead: "기기로 돌아가면 몇 초 안에 계속됩니다. 접근은 계정 페이지에서 해제할 수 있습니다.",
    deniedTitle: "기기를 거부했습니다",
    deniedLead: "기기에는 아무것도 제공되지 않았습니다.",
    loginLead: "기기 로그인을 계속합니다.",
  },
  notices: {
    device_expired: "이미 응답했거나 만료된 코드입니다. 기기가 아직 기다리고 있다면 기기에서 다시 시작하세요.",
  },
} satisfies Translation<typeof en>;
