import { idProblem } from "../../../domain/imported_user.ts";
import type { Reading } from "./cell.ts";
import { holdsHash } from "./hashes.ts";

export function readId(text: string): Reading<string> {
  const problem = idProblem(text);
  if (problem) return { problem: `${problem}; --column id= makes new ids` };
  if (holdsHash(text)) return { problem: "looks like a password hash; check the order of the columns" };
  if (/^-?(\d([.,]\d+)?e\+\d+|\d\.\d+e\d+|\d+[.,]0+|\d{1,3}(,\d{3})+)$/i.test(text)) {
    return { problem: "looks like a number that a spreadsheet has reformatted; export the column as text" };
  }
  return { value: text };
}
