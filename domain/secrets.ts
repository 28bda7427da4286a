/** Libraries quote connection strings in their errors. */
export function withoutCredentials(text: string): string {
  return text
    .replace(/(\b[a-z][a-z0-9+]*:\/\/)[^\s"]*@/gi, '$1…@')
    .replace(/([?&][\w.]*(?:password|authMechanismProperties)=)[^&\s"\\]+/gi, '$1…');
}
