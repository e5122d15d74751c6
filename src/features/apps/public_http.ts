// For the routes and pages of the features which build on apps. Apart, since a server loads those on first use.

export { appRegistry } from "./adapters/api/registry.ts";
export { Answers, WhatItGets } from "./adapters/pages/views.tsx";
