import type { Translation } from "../../../../adapters/texts/catalogue.ts";
import type en from "./en.ts";

export default {
  events: {
    users_imported: "사용자 가져오기",
    users_exported: "사용자 내보내기",
  },
  details: {
    imported: "{imported}명 가져옴, {skipped}명 건너뜀",
    exported: "{count}명 내보냄",
    brokeOff: "최대 {count}명까지 내보낸 뒤 중단됨",
  },
} satisfies Translation<typeof en>;
