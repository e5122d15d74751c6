// These pages are also shown by the middleware, while Baton may be down, so they have no placeholders and need no library.
import type { Translation } from "./catalogue.ts";

export const ENGLISH_REFUSALS = {
  logIn: "Log in",
  account: "Go to your account",
  login: {
    title: "Please log in",
    advice: "This page is only for people who are logged in.",
  },
  forbidden: {
    title: "You do not have access",
    advice: "Your account may not open this page. Ask an admin for a role that may.",
  },
  crossSite: {
    title: "That did not work",
    advice: "That form was sent from another site, so nothing was done. Open this site and try there.",
  },
  mfa: {
    title: "This needs a second factor",
    advice: "Set one up on your account page if you have none. Then log out, and log in with it.",
  },
  missing: {
    title: "There is no such page",
    advice: "Check the address, or go back.",
  },
  limited: {
    title: "Too many attempts",
    advice: "Wait a few minutes, then try again.",
  },
  unavailable: {
    title: "The login service is unavailable",
    advice: "You are not logged out. Reload this page in a moment.",
  },
  loop: {
    title: "Your login did not reach this site",
    advice:
      "Your browser did not bring its login cookies back. Allow cookies for this site, then try again. If you run it: the site must be on the host of BATON_ISSUER or under BATON_COOKIE_DOMAIN, and use https if the issuer does.",
  },
  other: {
    title: "That did not work",
    advice: "Go back and try again. If it happens again, tell whoever runs this site:",
  },
} as const;

export type RefusalText = Translation<typeof ENGLISH_REFUSALS>;
export type RefusalKind = Exclude<keyof RefusalText, "logIn" | "account">;

export const KOREAN_REFUSALS: RefusalText = {
  logIn: "로그인",
  account: "내 계정으로 가기",
  login: {
    title: "로그인이 필요합니다",
    advice: "로그인한 사용자만 볼 수 있는 페이지입니다.",
  },
  forbidden: {
    title: "접근 권한이 없습니다",
    advice: "이 계정으로는 볼 수 없는 페이지입니다. 관리자에게 권한을 요청하세요.",
  },
  crossSite: {
    title: "요청을 처리하지 못했습니다",
    advice: "다른 사이트에서 보낸 요청이라 처리하지 않았습니다. 이 사이트에서 다시 시도하세요.",
  },
  mfa: {
    title: "2단계 인증이 필요합니다",
    advice: "아직 설정하지 않았다면 계정 페이지에서 설정하세요. 그런 다음 로그아웃했다가 다시 로그인하세요.",
  },
  missing: {
    title: "페이지를 찾을 수 없습니다",
    advice: "주소를 확인하거나 이전 페이지로 돌아가세요.",
  },
  limited: {
    title: "시도 횟수가 너무 많습니다",
    advice: "몇 분 뒤에 다시 시도하세요.",
  },
  unavailable: {
    title: "로그인 서비스를 이용할 수 없습니다",
    advice: "로그아웃된 것은 아닙니다. 잠시 뒤에 페이지를 새로 고치세요.",
  },
  loop: {
    title: "로그인 정보가 이 사이트에 전달되지 않았습니다",
    advice:
      "브라우저가 로그인 쿠키를 보내지 않았습니다. 이 사이트의 쿠키를 허용한 뒤 다시 시도하세요. 운영자라면 사이트가 BATON_ISSUER와 같은 호스트이거나 BATON_COOKIE_DOMAIN 아래에 있는지, 발급자가 https일 때 사이트도 https인지 확인하세요.",
  },
  other: {
    title: "요청을 처리하지 못했습니다",
    advice: "이전 페이지로 돌아가 다시 시도하세요. 계속되면 운영자에게 다음 내용을 알려 주세요.",
  },
};
