const MASK = "*********";
const LOGIN = /(\b[a-z][a-z\d+.-]{1,15}:\/\/[^\s/:@"']*:)(?!\d+(?:[/?]|$))[^\s@"']*@/gi;
const SIGNED =
  /([?&][\w.-]{0,40}(?:signature|token|secret|password|credential|delegation|key|sig)=)[^\s&"']*[^\s&"':.,;)]/gi;

/** Masks the password of any address in a text, and the parts of its query that are named like secrets. */
export const withoutSecrets = (text: string): string =>
  text.includes("://") ? text.replace(LOGIN, `$1${MASK}@`).replace(SIGNED, `$1${MASK}`) : text;
