/** The service's advice names the API's fields. These are the same things as the pages name them. */
const WORDINGS: [inTheApi: string, onScreen: string][] = [
  [
    'run with allowIncomplete to leave',
    'start a new run and tick “Run although some DZH are missing”, under “More options”, to leave',
  ],
  ['Post it with acknowledge once you have read them.', 'Reload the page to read them, and post it then.'],
  ['Date it after the window, or acknowledge.', 'Date it after the window, or tick the box to post it all the same.'],
  ['send it with append.', 'send it with “Adds to earlier balances” ticked.'],
  ['or append the rest.', 'or send the rest with the box ticked that adds it to the earlier file.'],
  ['with that day as asOf.', 'with that day as “Received on”.'],
  ['Retry it, send it again', 'Press “Load again” on its page, send it again'],
];

export const onScreen = (message: string): string =>
  WORDINGS.reduce((text, [inTheApi, wording]) => text.replace(inTheApi, wording), message);
