import * as z from "zod";
import type { JSX } from "hono/jsx/jsx-runtime";
import { BatonError } from "../../../domain/errors.ts";
import type { Principal } from "../../../domain/sessions/access_token.ts";
import type { Call, Route } from "../routing/route.ts";
import { page, submit } from "./page.tsx";
import { Drafts } from "./shell/drafts.ts";
import { html, redirect } from "./shell/html.ts";
import { postedFields } from "./shell/posted_fields.ts";
import { type FormErrors, formErrors } from "./shell/problems.ts";
import type { PageServices, Visit } from "./shell/visit.ts";
import { type Question, QuestionPage } from "./views/question.tsx";

type Member = "user" | "admin";
type Shown<Who extends Member> = Omit<Call<undefined, undefined, Who, "GET">, "body" | "query"> & {
  principal: Principal;
};

interface FormSpec<Who extends Member, Body> {
  path: string;
  access: Who;
  summary: string;
  body: z.ZodType<Body>;
  repeat?: "first";
  /** Its GET is also where those who may only read see the thing. */
  isReadable?: boolean;
}

/** What a form is shown again with. */
export interface FormState<Body> {
  draft?: Body;
  errors?: FormErrors;
}

interface FormSteps<Who extends Member, Body> {
  show(call: Shown<Who>, visit: Visit, state: FormState<Body>): JSX.Element | Promise<JSX.Element>;
  send(call: Call<Body, undefined, Who, "POST">, visit: Visit): Promise<Response>;
  errorsOf?(error: BatonError, visit: Visit): FormErrors;
}

/** A form for someone who is logged in. It comes back with what was typed after a refusal, and after a login on the way. */
export function form<Who extends Member, Body>(
  services: PageServices,
  spec: FormSpec<Who, Body>,
  { show, send, errorsOf = formErrors }: FormSteps<Who, Body>,
): Route[] {
  const { path, access, summary, body } = spec;
  const drafts = new Drafts(services);
  return [
    page(
      services,
      { method: "GET", path, access, summary: `${summary}: the form`, leadsToChange: !spec.isReadable },
      async (given, visit) => {
        const call = given as unknown as Shown<Who>;
        const typed = drafts.read(call.c);
        return html(await show(call, visit, { draft: typed && body.safeParse(typed).data }));
      },
    ),
    page(services, { ...spec, method: "POST" }, (call, visit) =>
      submit(
        async () => drafts.forget(call.c, await send(call, visit)),
        (error) => show(call as unknown as Shown<Who>, visit, { draft: call.body, errors: errorsOf(error, visit) }),
      )),
  ];
}

export interface ActionSteps<Who extends Member> {
  /** Or a redirect, if there is nothing left to ask. */
  ask(call: Shown<Who>, visit: Visit): Promise<Question | Response>;
  act(call: Call<undefined, undefined, Who, "POST">, visit: Visit): Promise<Response>;
}

/** A button, and the page that asks whether it is meant: first, if the button has `ask`, and after a login on the way. */
export function action<Who extends Member>(
  services: PageServices,
  spec: { path: string; access: Who; summary: string; repeat?: "anew" },
  { ask, act }: ActionSteps<Who>,
): Route[] {
  const drafts = new Drafts(services);
  return [
    page(
      services,
      { ...spec, method: "GET", summary: `${spec.summary}: the question`, leadsToChange: true },
      async (given, visit) => {
        const call = given as unknown as Shown<Who>;
        const question = await ask(call, visit);
        const action = visit.here.replace(/[?&]notice=resume$/, "");
        return question instanceof Response
          ? question
          : html(<QuestionPage {...{ visit, question, action }} principal={call.principal} />);
      },
    ),
    page(
      services,
      { ...spec, method: "POST" },
      async (call, visit) =>
        (await postedFields(call.c)).ask ? redirect(visit.here) : drafts.forget(call.c, await act(call, visit)),
    ),
  ];
}
