import type { MailWording } from "../../../../adapters/texts/feature_texts.ts";
import type { Language } from "../../../../domain/language.ts";
import type { FactorAuditType } from "../../domain/changes.ts";

const ENGLISH = {
  title: "Second factors and passkeys",
  lead: "With one of these, your password alone is not enough to log in.",
  app: "Authenticator app",
  appOn: "Its code is asked for when you log in.",
  appBlocked: "Blocked after too many wrong codes, until you log in with a recovery code or a passkey.",
  usersAppBlocked:
    "Their authenticator app is blocked after too many wrong codes. A recovery code or a passkey frees it.",
  setUpApp: "Set up an authenticator app",
  scanLead: "Scan this with your authenticator app, then enter the code that it shows.",
  qr: "QR code for your authenticator app",
  secret: "Or type this key into the app:",
  recoveryHint: "If your passkey is not at hand, enter a recovery code.",
  confirm: "Confirm",
  passkey: "Passkey",
  addPasskey: "Add a passkey",
  createPasskey: "Create a passkey",
  passkeyLead: "A passkey logs you in with your fingerprint, face or screen lock, and needs no password.",
  passkeyName: "Name of the passkey",
  passkeyNameHint: "Optional, such as “Work laptop”.",
  usePasskey: "Use a passkey",
  neverUsed: "Not used yet",
  otherHost: (host: string): string => `Passkeys work only at ${host}.`,
  noHost: "Passkeys need a site with a host name and https, which this one does not have.",
  noScript: "Passkeys need JavaScript.",
  noSupport: "This browser does not support passkeys.",
  cancelled: "No passkey was used. Try again.",
  notCreated: "No passkey was created. Try again.",
  alreadyAdded: "This device already has a passkey for your account.",
  recoveryCode: "Recovery code",
  recoveryCodes: "Recovery codes",
  codesLeft: (count: number): string => `${count} left`,
  newCodes: "Get new codes",
  newCodesLead: (count: number): string => `The recovery codes that you have now (${count} left) stop working.`,
  fewCodes: (count: number): string =>
    count === 0
      ? "You have no recovery codes left."
      : `You have only ${count} recovery code${count === 1 ? "" : "s"} left.`,
  codesGone: "Your recovery codes are no longer shown. If you have not saved them, get new ones.",
  replace: "Replace",
  replaceApp: "Replace the authenticator app",
  replaceLead: "Your present app works until you confirm the new one.",
  removeApp: "Remove the authenticator app?",
  removeAppLead: "Its codes stop working.",
  removePasskey: (name: string): string => `Remove the passkey “${name}”?`,
  removePasskeyLead: "Other devices that logged in with it are logged out.",
  lastFactor: "It is your last second factor. Your recovery codes go with it, and a login will take one step only.",
  pageTooOld: "The page had been open for too long, so no passkey was created. Try again now.",
  lostPasskey: "Lost your passkey?",
  lostPasskeyHelp: (canMail: boolean): string[] => [
    "Log in another way, then enter a recovery code.",
    canMail
      ? "No password? With a confirmed address, “Forgot your password?” sets one."
      : "No password? Ask an admin for a reset link.",
    "No recovery code? An admin can reset your second factors.",
  ],
  codesTitle: "Save your recovery codes",
  codesLead:
    "Each works once, in place of your app or passkey. They are not shown later, and replace any earlier ones.",
  copy: "Copy",
  copied: "Copied",
  download: "Download",
  passwordOptional:
    "You can remove it, and log in by passkey alone. If you then lose your passkeys, you will need a reset link before a recovery code works.",
  stepTitle: "Confirm that it is you",
  setUpTitle: "Set up a second factor",
  setUpLead: "Your account needs one before you can go on. Either of these will do.",
  lost: "Lost them all? An admin can reset your second factors.",
  cancel: "Cancel",
  reset: "Reset second factors",
  resetLead: "For someone who has lost them all. Make sure who is asking. This logs them out everywhere.",
  manyPasskeys: "This account has as many passkeys as it can. Remove one first.",
  notices: {
    scan_again: "That set-up is over. Remove its entry from your app, and scan this code instead.",
    passkey_late:
      "The passkey was not saved, as happens when the page has been open for over ten minutes. Delete it from your device, and create another.",
    login_expired: "That login has expired. Log in again.",
  },
  details: {} as Record<string, string>,
  events: {
    factors_changed: "Second factors changed",
    recovery_code_used: "Recovery code used",
  } satisfies Record<FactorAuditType, string>,
  mails: {
    factors_changed: {
      // Only someone with fresh proof causes these, and their owner has to hear of each.
      isUnlimited: true,
      subject: (product) => `The second factors of your ${product} account were changed`,
      lead: (product, name) =>
        `An authenticator app, a passkey or the recovery codes of ${name} at ${product} were added or removed.`,
    },
    recovery_code_used: {
      subject: (product) => `A recovery code of your ${product} account was used`,
      lead: (product, name) =>
        `One of the recovery codes of ${name} at ${product} has been used. You can get new ones on your account page.`,
    },
    wrong_codes: {
      subject: (product) => `Many wrong codes for your ${product} account`,
      lead: (product, name) =>
        `Someone has passed the first step of logging in as ${name} at ${product}, and keeps giving wrong codes. After 100, only a recovery code or a passkey will do.`,
      closing: "If this was not you, they may know your password. Change it at once.",
    },
  } as Record<string, MailWording>,
};

const KOREAN: typeof ENGLISH = {
  title: "2단계 인증과 패스키",
  lead: "하나라도 설정하면 비밀번호만으로는 로그인할 수 없습니다.",
  app: "인증 앱",
  appOn: "로그인할 때 코드를 묻습니다.",
  appBlocked: "잘못된 코드가 너무 많아 차단되었습니다. 복구 코드나 패스키로 로그인하면 풀립니다.",
  usersAppBlocked:
    "잘못된 코드가 너무 많아 이 사용자의 인증 앱이 차단되었습니다. 복구 코드나 패스키로 로그인하면 풀립니다.",
  setUpApp: "인증 앱 설정",
  scanLead: "인증 앱으로 스캔한 뒤 앱에 표시된 코드를 입력하세요.",
  qr: "인증 앱용 QR 코드",
  secret: "또는 이 키를 앱에 직접 입력하세요.",
  recoveryHint: "패스키를 쓸 수 없다면 복구 코드를 입력하세요.",
  confirm: "확인",
  passkey: "패스키",
  addPasskey: "패스키 추가",
  createPasskey: "패스키 만들기",
  passkeyLead: "패스키가 있으면 비밀번호 없이 지문, 얼굴, 화면 잠금으로 로그인합니다.",
  passkeyName: "패스키 이름",
  passkeyNameHint: "선택 사항입니다. 예: 회사 노트북",
  usePasskey: "패스키 사용",
  neverUsed: "아직 사용하지 않음",
  otherHost: (host) => `패스키는 ${host}에서만 쓸 수 있습니다.`,
  noHost: "패스키는 호스트 이름과 https가 있는 사이트에서만 쓸 수 있어, 이 사이트에서는 쓸 수 없습니다.",
  noScript: "패스키를 쓰려면 JavaScript가 필요합니다.",
  noSupport: "이 브라우저는 패스키를 지원하지 않습니다.",
  cancelled: "패스키를 사용하지 못했습니다. 다시 시도하세요.",
  notCreated: "패스키를 만들지 못했습니다. 다시 시도하세요.",
  alreadyAdded: "이 기기에는 이미 이 계정의 패스키가 있습니다.",
  recoveryCode: "복구 코드",
  recoveryCodes: "복구 코드",
  codesLeft: (count) => `${count}개 남음`,
  newCodes: "새 코드 받기",
  newCodesLead: (count) => `지금 가진 복구 코드(${count}개 남음)는 더 이상 쓸 수 없게 됩니다.`,
  fewCodes: (count) => count === 0 ? "남은 복구 코드가 없습니다." : `복구 코드가 ${count}개밖에 남지 않았습니다.`,
  codesGone: "복구 코드는 더 이상 표시되지 않습니다. 보관하지 않았다면 새 코드를 받으세요.",
  replace: "교체",
  replaceApp: "인증 앱 교체",
  replaceLead: "새 앱을 확인할 때까지는 지금 쓰는 앱을 그대로 쓸 수 있습니다.",
  removeApp: "인증 앱을 삭제할까요?",
  removeAppLead: "이 앱의 코드는 더 이상 쓸 수 없게 됩니다.",
  removePasskey: (name) => `“${name}” 패스키를 삭제할까요?`,
  removePasskeyLead: "이 패스키로 로그인한 다른 기기는 로그아웃됩니다.",
  lastFactor: "마지막 2단계 인증 수단입니다. 복구 코드도 함께 삭제되고, 앞으로는 한 단계만으로 로그인하게 됩니다.",
  pageTooOld: "페이지를 너무 오래 열어 두어 패스키를 만들지 않았습니다. 지금 다시 시도하세요.",
  lostPasskey: "패스키를 잃어버리셨나요?",
  lostPasskeyHelp: (canMail) => [
    "다른 방법으로 로그인한 뒤 복구 코드를 입력하세요.",
    canMail
      ? "비밀번호가 없다면 “비밀번호를 잊으셨나요?”에서 정하세요. 확인된 주소가 있어야 합니다."
      : "비밀번호가 없다면 관리자에게 재설정 링크를 요청하세요.",
    "복구 코드도 없다면 관리자에게 2단계 인증 초기화를 요청하세요.",
  ],
  codesTitle: "복구 코드를 보관하세요",
  codesLead:
    "코드마다 한 번씩 인증 앱이나 패스키 대신 쓸 수 있습니다. 나중에는 볼 수 없으며 이전 코드는 더 이상 쓸 수 없습니다.",
  copy: "복사",
  copied: "복사됨",
  download: "다운로드",
  passwordOptional:
    "비밀번호를 삭제하고 패스키로만 로그인할 수 있습니다. 그 뒤 패스키를 잃어버리면 재설정 링크로 비밀번호를 정해야 복구 코드를 쓸 수 있습니다.",
  stepTitle: "본인 확인",
  setUpTitle: "2단계 인증 설정",
  setUpLead: "계속하려면 2단계 인증을 설정해야 합니다. 아래에서 하나만 고르세요.",
  lost: "모두 잃어버렸다면 관리자에게 2단계 인증 초기화를 요청하세요.",
  cancel: "취소",
  reset: "2단계 인증 초기화",
  resetLead:
    "인증 수단을 모두 잃어버린 사용자를 위한 기능입니다. 본인이 맞는지 먼저 확인하세요. 모든 기기에서 로그아웃됩니다.",
  manyPasskeys: "패스키를 더 추가할 수 없습니다. 먼저 하나를 삭제하세요.",
  notices: {
    scan_again: "이전 설정은 만료되었습니다. 앱에서 그 항목을 지우고 이 코드를 새로 스캔하세요.",
    passkey_late:
      "패스키를 저장하지 못했습니다. 페이지를 연 지 10분이 넘으면 저장되지 않습니다. 기기에서 그 패스키를 지우고 새로 만드세요.",
    login_expired: "로그인이 만료되었습니다. 다시 로그인하세요.",
  },
  details: {
    "* left": "*개 남음",
    "wrong code": "잘못된 코드",
    "passkey refused": "패스키 거부",
    "authenticator app added": "인증 앱 추가",
    "authenticator app removed": "인증 앱 삭제",
    "passkey added": "패스키 추가",
    "passkey removed": "패스키 삭제",
    "new recovery codes": "복구 코드 재발급",
    "all removed": "모두 삭제",
  },
  events: {
    factors_changed: "2단계 인증 변경",
    recovery_code_used: "복구 코드 사용",
  },
  mails: {
    factors_changed: {
      isUnlimited: true,
      subject: (product) => `${product} 2단계 인증 수단이 변경되었습니다`,
      lead: (product, name) =>
        `${product}에서 ${name} 님의 인증 앱, 패스키 또는 복구 코드가 추가되거나 삭제되었습니다.`,
    },
    recovery_code_used: {
      subject: (product) => `${product} 복구 코드가 사용되었습니다`,
      lead: (product, name) =>
        `${product}에서 ${name} 님의 복구 코드 하나가 사용되었습니다. 계정 페이지에서 새 코드를 받을 수 있습니다.`,
    },
    wrong_codes: {
      subject: (product) => `${product} 계정에 잘못된 코드가 여러 번 입력되었습니다`,
      lead: (product, name) =>
        `누군가 ${product}에서 ${name} 님으로 로그인 첫 단계를 통과한 뒤 잘못된 코드를 계속 입력하고 있습니다. 100번을 넘으면 복구 코드나 패스키로만 로그인할 수 있습니다.`,
      closing: "본인이 아니라면 비밀번호가 유출되었을 수 있습니다. 바로 변경하세요.",
    },
  } as Record<string, MailWording>,
};

export const FACTOR_TEXT: Record<Language, typeof ENGLISH> = { en: ENGLISH, ko: KOREAN };
