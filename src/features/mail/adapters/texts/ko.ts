import type { Translation } from "../../../../adapters/texts/catalogue.ts";
import type en from "./en.ts";

export default {
  mail: {
    forgotLink: "비밀번호를 잊으셨나요?",
    forgotTitle: "비밀번호 재설정",
    forgotLead: "계정의 확인된 주소로 링크를 보내 드립니다.",
    forgotButton: "링크 보내기",
    forgotHelp:
      "아직 수락하지 않은 초대는 다시 보내 드립니다. 계정에 확인된 주소가 없다면 관리자에게 링크를 요청하세요.",
    otherIsHere: "{name} 계정의 주소입니다. 이 브라우저는 {other} 계정으로 로그인되어 있습니다.",
    logInAs: "{name} 계정으로 로그인",
    stayAs: "{name} 계정으로 계속하기",
    takenTitle: "이미 계정이 있습니다",
    takenLead: "{email} 주소는 이미 {owner} 계정에서 확인되었습니다. 한 주소는 한 계정에만 쓸 수 있습니다.",
    takenHelp:
      "{name} 계정도 쓰려면 계정 페이지에서 다른 주소를 입력하세요. 아직 로그인할 수 없다면 같은 아이디와 비밀번호로 다시 가입하면서 다른 주소를 입력하세요.",
    logInForLink: "로그인하면 새 링크를 받을 수 있습니다.",
    verifiedLead: "{email} 주소는 {name} 계정의 주소입니다.",
    unconfirmed: "{email} 주소는 아직 확인되지 않았습니다.",
    resend: "링크 다시 보내기",
    verifyTitle: "이메일 주소 확인",
    verifyLead: "{name} 계정에 {email} 주소를 쓸까요? 본인의 계정이 아니라면 이 페이지를 닫으세요.",
    verifyButton: "확인",
    verifiedTitle: "주소가 확인되었습니다",
    invite: "초대 보내기",
    inviteAgain: "초대 다시 보내기",
    notAccepted: "{date}에 초대했으며 아직 수락하지 않았습니다.",
    accepted: "{date}에 초대했으며 수락했습니다.",
    invitationExpired: "링크가 만료되었으니 다시 보내세요.",
    inviteeDisabled: "계정이 정지된 동안에는 링크를 쓸 수 없습니다.",
    failedTitle: "전달되지 않은 메일",
    kinds: {
      invite: "초대",
      verify: "주소 확인 링크",
      reset: "재설정 링크",
      other: "변경 알림",
      code: "로그인 코드",
    },
    givenUp: "발송 포기",
    retrying: "다시 시도 예정",
    notYou: "본인이 한 일이 아니라면 바로 비밀번호를 재설정하고 관리자에게 알려 주세요.",
    lifetime: "이 링크는 {time} 동안 한 번만 쓸 수 있습니다.",
    signupLead: "{email} 주소로 계정을 만들까요? 가입을 요청한 적이 없다면 이 페이지를 닫으세요.",
    signupPasswordHint: "가입할 때 정한 비밀번호나 새 비밀번호를 입력하세요.",
    verifyLeadByEmail:
      "지금 {name} 주소를 쓰는 계정에 {email} 주소를 쓸까요? 본인의 계정이 아니라면 이 페이지를 닫으세요.",
    verifiedLeadByEmail: "이제 {email} 주소로 로그인합니다.",
    takenLeadByEmail: "{email} 주소의 계정이 이미 있습니다.",
    logInForLinkByEmail: "다시 가입해 새 링크를 받거나, 계정이 있다면 로그인하세요.",
    codeButton: "메일로 받은 코드로 계속하기",
    codeTitle: "메일로 코드 받기",
    codeLead: "여기에 입력할 6자리 숫자를 메일로 보내 드립니다. 비밀번호는 필요 없습니다.",
    sendCode: "코드 보내기",
    otherWay: "다른 방법으로 로그인",
    enterTitle: "코드 입력",
    enterLead: "이곳에서 쓸 수 있는 주소라면 {email} 주소로 코드를 보냅니다.",
    resendCode: "다시 보내기",
    otherAddress: "다른 주소 사용",
    codeLifetime: "이 코드는 {time} 동안, 요청한 곳에서 한 번만 쓸 수 있습니다.",
    codesLocked: "코드를 여러 번 틀려 최대 {wait} 동안 메일 코드를 쓸 수 없습니다.",
    proveLead:
      "어떤 계정이 {email} 주소를 쓰려고 합니다. 본인의 계정이라면 비밀번호를 입력하거나 로그인하세요. 아니라면 이 페이지를 닫으세요.",
    logInFirst: "그 계정으로 로그인",
    addressClaimed:
      "이 주소를 등록했지만 아직 확인하지 않은 계정이 있습니다. 본인의 계정이라면 비밀번호로 로그인해 주소를 확인하세요. 아니라면 새 계정을 만드세요.",
    otherPassword:
      "가입할 때 정한 비밀번호가 아닙니다. 그 비밀번호를 입력하거나, 방금 것을 쓰려면 한 번 더 입력하세요.",
    ownLead: "{email} 주소가 본인의 주소인가요? 모르는 사이트라면 이 페이지를 닫으세요.",
    untilUnlocked: "다른 방법으로 로그인하거나 관리자에게 잠금 해제를 요청하세요.",
    startedElsewhere: "다른 브라우저나 기기에서 앱에 로그인하던 중이었다면 그곳으로 돌아가 계속하세요.",
  },
  notices: {
    reset_sent: "해당 계정에 확인된 주소나 첫 확인을 기다리는 주소가 있다면 그 주소로 링크를 보냅니다.",
    not_invited:
      "초대를 보내지 않았습니다. 주소가 있고 아직 로그인 수단이 없는, 정지되지 않은 계정만 초대할 수 있습니다.",
    not_waiting: "확인을 기다리는 주소가 없습니다. 주소를 추가하거나 바꾸려면 프로필에 입력하세요.",
    code_expired: "코드가 만료되었거나 너무 많이 틀렸습니다. 새 코드를 받으세요.",
    code_resent: "코드를 다시 보냅니다.",
    code_replaced: "새 코드를 보냈습니다. 이전 코드는 더 이상 쓸 수 없습니다.",
  },
  events: {
    email_verified: "주소 확인",
  },
  mails: {
    verify: {
      subject: "{product} 이메일 주소 확인",
      lead: "{product} 계정에 이 주소가 등록되었습니다. 본인이 맞다면 주소를 확인해 주세요.",
      button: "주소 확인",
      closing: "본인이 요청하지 않았다면 이 메일을 무시하세요. 아무 일도 일어나지 않습니다.",
    },
    reset: {
      subject: "{product} 비밀번호 재설정",
      lead: "{product}에서 {name} 님의 비밀번호 재설정 요청을 받았습니다.",
      button: "새 비밀번호 설정",
      closing: "본인이 요청하지 않았다면 이 메일을 무시하세요. 비밀번호는 바뀌지 않습니다.",
    },
    claim: {
      subject: "{product} 비밀번호 설정",
      lead:
        "{product}에서 이 주소의 확인을 기다리는 계정의 비밀번호 재설정 요청을 받았습니다. 비밀번호를 정하면 주소도 함께 확인됩니다.",
      button: "새 비밀번호 설정",
      closing: "본인이 요청하지 않았다면 이 메일을 무시하세요. 아무 일도 일어나지 않습니다.",
    },
    invite: {
      subject: "{product}에 초대되었습니다",
      lead: "{product}에 계정이 만들어졌습니다. 아이디는 {name}입니다.",
      button: "비밀번호 설정",
      closing: "모르는 초대라면 이 메일을 무시하세요.",
      leadByEmail: "{product}에 계정이 만들어졌습니다.",
    },
    password_changed: {
      subject: "{product} 비밀번호가 변경되었습니다",
      lead: "{product}에서 {name} 님의 비밀번호가 변경되었습니다.",
    },
    password_removed: {
      subject: "{product} 계정의 비밀번호가 삭제되었습니다",
      lead:
        "{product}에서 {name} 님의 비밀번호가 삭제되었습니다. 로그인할 수 있는 다른 방법은 계정 페이지에서 확인하세요.",
    },
    email_change_requested: {
      subject: "{product} 이메일 주소 변경 요청",
      lead: "{product}에서 {name} 님의 주소 변경 요청을 받았습니다. 새 주소가 확인될 때까지는 이 주소를 씁니다.",
    },
    email_changed: {
      subject: "{product} 이메일 주소가 변경되었습니다",
      lead: "{product}에서 {name} 님의 계정은 이제 이 주소를 쓰지 않습니다.",
      closing: "원하지 않은 변경이라면 바로 관리자에게 알려 주세요.",
      leadByEmail: "{product} 계정은 이제 이 주소를 쓰지 않습니다.",
    },
    account_deleted: {
      subject: "{product} 계정이 삭제되었습니다",
      lead: "{product}에서 {name} 님의 계정이 삭제되었습니다.",
      closing: "원하지 않은 삭제라면 바로 관리자에게 알려 주세요.",
    },
    test: {
      subject: "{product} 테스트 메일",
      lead: "{product}에서 이 주소로 메일을 보낼 수 있습니다.",
      closing: "따로 하실 일은 없습니다.",
    },
    code: {
      subject: "{product} 로그인 코드",
      lead: "{product}에 로그인하려면 코드를 요청한 화면에 다음을 입력하세요.",
      closing: "누구에게도 알려 주지 마세요. 요청하지 않았다면 이 메일을 무시하세요.",
    },
    account_exists: {
      subject: "{product} 계정이 이미 있습니다",
      lead:
        "누군가 이 주소로 {product}에 가입하려 했지만 이미 계정이 있습니다. 로그인하거나 로그인 페이지에서 비밀번호를 재설정하세요.",
      button: "로그인",
      closing: "본인이 아니라면 이 메일을 무시하세요. 아무것도 바뀌지 않았습니다.",
    },
  },
  details: {
    mail: "메일 코드",
    wrongMailedCode: "잘못된 메일 코드",
  },
} satisfies Translation<typeof en>;
