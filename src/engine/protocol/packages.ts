/** The name of the installed package that a file belongs to, if any. */
export const packageOf = (path: string): string | undefined =>
  /.*node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)/.exec(path)?.[1].replace("\\", "/");
