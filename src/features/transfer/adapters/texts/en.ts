export default {
  events: {
    users_imported: "Users imported",
    users_exported: "Users exported",
  },
  details: {
    imported: "{imported} imported, {skipped} skipped",
    exported: "{count} exported",
    brokeOff: "broke off after at most {count}",
  },
} as const;
