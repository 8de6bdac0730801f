// What the OpenAPI document says besides its routes.

export const INTRODUCTION = [
  "dozefleet tells each Android device's Doze state and next maintenance window, and manages the " +
    'whitelists and policy of a fleet.',
  'Times go in as ISO-8601 with a zone, or as epoch milliseconds or seconds, and come out as ISO-8601 in ' +
    'UTC. Durations are milliseconds. An error is an RFC 9457 problem, whose `detail` names the cause. ' +
    'After 429 or 503, send the request again once `Retry-After` has passed.',
  'A list is `{items, next}`. Pass `next` as `cursor` until it is null. A `PUT` takes its own answer as ' +
    'its body, and refuses any other unknown field. An unknown query parameter is ignored, and is named in ' +
    'the header `Dozefleet-Warning` and in `warnings`.',
  '`x-roles` lists the roles that may call an operation. `x-territory` says what a caller gets who is ' +
    'limited to some devices: `path` (only a device or group that it holds), `narrowed` (only its own ' +
    'part), `open` (the same as anyone) or `closed` (403).',
].join('\n\n');

/** In the order in which a reader shows them. */
export const TAGS = {
  Events:
    "What devices tell the service. A device's timeline follows from its events alone, in whatever order " +
    'they arrive.',
  Devices: 'The state, history and forecast of devices, and changes to their groups and labels.',
  Groups: 'A group gives its devices a whitelist and a policy of their own.',
  Whitelists: 'Which apps are exempt from Doze. What admins want is kept apart from what devices report.',
  'Exemption requests': 'An app asks to be put on the whitelist, and an admin decides.',
  Decisions: 'Whether an app may do something on a device now, and if not, from when.',
  Policy:
    "Doze's constants and flags, for the fleet, a group or a device. The model follows a policy as soon as " +
    'it is saved.',
  Commands: 'The commands of `dumpsys deviceidle`, which step or force the state of a device.',
  'Desired state': 'What a device should apply, and how far the devices have done so.',
  Configuration: 'The fleet file: groups, whitelists, policy and named webhooks as one document.',
  Files: 'Bugreports, logs and dumps, explained or imported as events.',
  Analytics: "Figures about the fleet's history, as JSON or CSV, and replays of it under other settings.",
  Notifications: 'A stream of changes as they happen.',
  Webhooks: 'Calls to a program, or alerts by Slack, Teams or mail. Delivery is at least once, and in no fixed order.',
  Triggers: 'A trigger calls a webhook when a device comes to meet a condition.',
  Keys: 'Keys and their roles, and the enrolment by which a device gets its own.',
  Sessions: 'People who have signed in by OpenID Connect.',
  Audit: 'Who changed what.',
  Operations: 'Health, metrics, and the events that could not join a timeline.',
};
