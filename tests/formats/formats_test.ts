import { opensWhole, RECORDED } from "./opens_whole.ts";

for (const [file, recorded] of RECORDED) {
  Deno.test(`the database and tokens of ${file} open whole`, () => opensWhole(recorded.sql));
}
