export default {
  apiKeys: {
    title: "API keys",
    lead: "A key lets a script act as you. It stays when you log out or change your password.",
    create: "Make an API key",
    nameHint: "What it is for, such as “Nightly backup”.",
    permissions: "Permissions",
    permissionsHint: "Only what it needs, with spaces between; left empty, it has none. Yours are: {own}",
    lifetime: "Expires after",
    badName: "Give it a name of one line, with at most 100 characters.",
    badPermissions: "A key can have only permissions that you have yourself.",
    tooMany: "You have as many keys as you can. Delete one first.",
    copyLead: "Copy your key now. It is not shown later.",
    noPermissions: "No permissions",
    expires: "Expires {date}",
    expired: "Expired {date}",
    neverUsed: "Not used yet",
    delete: "Delete",
    deleteTitle: "Delete the API key “{name}”?",
    deleteLead: "Whatever uses it stops working at once.",
  },
  notices: {
    key_deleted: "The API key is deleted.",
    not_shown_again: "That key is no longer shown. If you have not saved it, delete it and make another.",
  },
  events: {
    api_key_changed: "API keys changed",
  },
  mails: {
    api_key_created: {
      subject: "An API key was made for your {product} account",
      lead: "An API key has been made for {name} at {product}. Your account page lists it.",
      closing: "If this was not you, delete it there and change your password at once.",
    },
  },
  details: {
    keyCreated: "{name}: key created",
    keyDeleted: "{name}: key deleted",
  },
} as const;
