import { paletteOf } from "../../../branding/branding.ts";

export const STYLESHEET: string = `
:root {
  color-scheme: light dark;
  --page: #f4f6f6; --card: #fff; --ink: #16201f; --muted: #55625f; --line: #dde3e2; --edge: #83908d;
  --accent: #0f766e; --on-accent: #fff; --accent-tint: #e2f4f1; --danger: #b42318; --danger-tint: #fef0ee;
  --warning-tint: #fdf3d4;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #0e1413; --card: #171f1e; --ink: #e8eeed; --muted: #a1aeab; --line: #2a3634; --edge: #687774;
    --accent: #4fd1bd; --on-accent: #06231f; --accent-tint: #12332f; --danger: #ff9c90; --danger-tint: #3a1c19;
    --warning-tint: #352c10;
  }
}
* { box-sizing: border-box; }
form > noscript:has(> input) { display: none; }
[hidden] { display: none !important; }
body {
  margin: 0; background: var(--page); color: var(--ink); overflow-wrap: anywhere; word-break: keep-all;
  font: 1rem/1.5 system-ui, "Apple SD Gothic Neo", "Malgun Gothic", "Noto Sans CJK KR", sans-serif;
}
h1, h2, p, ul { margin: 0; }
h1 { font-size: 1.5rem; line-height: 1.25; letter-spacing: -.01em; }
h2 { font-size: 1.0625rem; }
a { color: var(--accent); text-underline-offset: .15em; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px; }

header, main { max-width: 46rem; margin: 0 auto; padding: 1rem; }
header { display: flex; flex-wrap: wrap; align-items: center; gap: .75rem 1rem; padding-top: 1.5rem; }
main { display: grid; grid-template-columns: minmax(0, 1fr); gap: 1rem; padding-bottom: 4rem; }
.narrow header { justify-content: center; padding-top: clamp(1.5rem, 10vh, 6rem); }
.narrow main { max-width: 27rem; }
.brand { display: flex; align-items: center; gap: .6rem; font-size: 1.125rem; font-weight: 700; }
.brand img { max-width: 10rem; object-fit: contain; }
header form { margin-inline-start: auto; }
nav { display: flex; flex: 1; flex-wrap: wrap; gap: .125rem; }
nav a { padding: .4rem .6rem; border-radius: .5rem; color: var(--muted); font-weight: 500; text-decoration: none; }
nav a:hover { color: var(--ink); }
nav a[aria-current] { background: var(--accent-tint); color: var(--accent); }
@media (max-width: 36rem) { nav { order: 1; flex-basis: 100%; } nav a { padding-inline: .5rem; } }

.card { padding: clamp(1rem, 4vw, 1.75rem); background: var(--card); border: 1px solid var(--line); border-radius: .875rem; }
.stack { display: grid; grid-template-columns: minmax(0, 1fr); gap: 1rem; }
.tight { gap: .25rem; }
.line { display: flex; flex-wrap: wrap; align-items: center; gap: .4rem .6rem; }
.spread { justify-content: space-between; }
.muted { color: var(--muted); font-size: .875rem; }
.centred { text-align: center; }
.identity { display: flex; align-items: center; gap: 1rem; padding: .5rem 0; }
.avatar {
  display: grid; place-items: center; flex: none; width: 3.5rem; height: 3.5rem; border-radius: 50%;
  background: var(--accent); color: var(--on-accent); font-size: 1.5rem; font-weight: 600;
}
.badge {
  padding: .1rem .55rem; border-radius: 1rem; background: var(--accent-tint); color: var(--accent);
  font-size: .8125rem; font-weight: 600;
}
.banner { padding: .75rem 1rem; border-radius: .5rem; background: var(--accent-tint); }
.rows > .nested { margin-inline-start: 1.5rem; }
li .banner { margin-block-start: .5rem; }
.banner.line { justify-content: space-between; }
.badge.warn { color: var(--ink); }
.badge.warn, .banner.warn { background: var(--warning-tint); }
.badge.bad, .banner.bad { background: var(--danger-tint); color: var(--danger); }
.rows { padding: 0; list-style: none; }
.rows li { display: flex; align-items: center; justify-content: space-between; gap: 1rem; padding: .75rem 0; }
.rows li + li { border-top: 1px solid var(--line); }
.rows form, .rows li > time { flex: none; }
.rows .buttons { flex: none; justify-content: end; max-width: 50%; }
.rows li.alarm {
  margin: 0 -.75rem; padding: .75rem; border: 0; border-radius: .5rem;
  background: var(--danger-tint); box-shadow: inset 4px 0 var(--danger);
}
[dir=rtl] .rows li.alarm { box-shadow: inset -4px 0 var(--danger); }
[dir=rtl] .chart { transform: scaleX(-1); }
code, .codes, textarea { direction: ltr; unicode-bidi: isolate; }
[dir=rtl] input { unicode-bidi: plaintext; text-align: right; }
.alarm strong { color: var(--danger); }
@media (max-width: 36rem) { .events li { flex-direction: column; align-items: stretch; gap: .25rem; } }

label, legend { font-size: .9375rem; font-weight: 600; }
input, select, textarea, button { font: inherit; color: inherit; }
input:not([type=checkbox]), select, textarea {
  width: 100%; min-height: 2.75rem; padding: .5rem .75rem;
  background: var(--card); border: 1px solid var(--edge); border-radius: .5rem;
}
textarea { font: .875rem/1.5 ui-monospace, monospace; resize: none; word-break: break-all; field-sizing: content; }
input[type=checkbox] { width: 1.25rem; height: 1.25rem; margin: 0; accent-color: var(--accent); }
input:not([type=checkbox]):focus-visible, select:focus-visible, textarea:focus-visible { outline-offset: -1px; }
input[aria-invalid=true], textarea[aria-invalid=true] { border-color: var(--danger); outline-color: var(--danger); }
fieldset { min-width: 0; margin: 0; padding: 0; border: 0; }
fieldset label { margin-inline-end: .75rem; padding: .25rem 0; font-weight: 400; }
.tick { flex-wrap: nowrap; }
.tick input { flex: none; }
.error { color: var(--danger); font-size: .875rem; font-weight: 500; }
.secret { position: relative; }
.secret input:not([type=checkbox]) { padding-inline-end: 4.75rem; }
.secret button { position: absolute; inset-block: .25rem; inset-inline-end: .25rem; min-height: 0; border: 0; color: var(--accent); }
.short { max-width: 24rem; }
.filters { display: flex; flex-wrap: wrap; align-items: end; gap: .75rem; }
.filters > div { flex: 1 1 11rem; }
.filters > .whole { flex-basis: 100%; }
.filters button { min-height: 2.75rem; }

a.button { display: inline-grid; place-items: center; color: inherit; text-decoration: none; }
button, .button {
  min-height: 2.25rem; padding: .25rem .8rem; background: none; border: 1px solid var(--edge); border-radius: .5rem;
  font-size: .9375rem; font-weight: 500; cursor: pointer;
}
button.tall, .button.tall { min-height: 2.75rem; }
button:hover, .button:hover { background: var(--accent-tint); }
button.primary, .button.primary { min-height: 2.75rem; padding: 0 1.1rem; border: 0; background: var(--accent); color: var(--on-accent); font-weight: 600; }
.primary:hover { filter: brightness(1.08); }
button.danger { border-color: var(--danger); color: var(--danger); }
button.danger:hover { background: var(--danger-tint); }
.qr { justify-self: center; width: min(14rem, 100%); border-radius: .5rem; overflow: hidden; }
.qr svg { display: block; }
code, .codes { font: .9375rem/1.7 ui-monospace, monospace; }
.codes { padding: .75rem; border-radius: .5rem; background: var(--page); list-style: none; text-align: center; }
dl, dd { margin: 0; }
dt { color: var(--muted); font-size: .875rem; }
dd + dt { margin-top: .5rem; }
dd code { user-select: all; }
.figures { display: grid; grid-template-columns: repeat(auto-fit, minmax(7rem, 1fr)); gap: .75rem; }
.figures dd { font-size: 1.5rem; font-weight: 600; }
.figures a { color: inherit; text-decoration-color: var(--edge); text-decoration-thickness: 1px; }
.figures .bad dd { color: var(--danger); }
.key::before { content: ""; display: inline-block; width: .6rem; height: .6rem; margin-inline-end: .35rem; background: var(--accent); }
.key.bad::before { background: var(--danger); }
.chart { width: 100%; height: 5rem; border-bottom: 1px solid var(--edge); fill: var(--accent); }
.chart .bad { fill: var(--danger); }
:disabled:is(input:not([type=checkbox]), textarea) { background: var(--page); border-color: var(--line); }

summary { cursor: pointer; }
summary h2 { display: inline; margin-inline-start: .25rem; }
details ul { padding-inline-start: 1.25rem; }
details form { margin-top: 1rem; }
`;

/** Laid over the stylesheet's own colours. */
export function accentRules(color: string): string {
  const [light, dark] = (["light", "dark"] as const).map((scheme) => {
    const { accent, onAccent, tint } = paletteOf(color, scheme);
    return `:root { --accent: ${accent}; --on-accent: ${onAccent}; --accent-tint: ${tint}; }`;
  });
  return `${light}\n@media (prefers-color-scheme: dark) { ${dark} }\n`;
}
