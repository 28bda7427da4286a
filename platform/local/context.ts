/** What obtaining a program needs to know about its surroundings. */
export interface Context {
  env: NodeJS.ProcessEnv;
  report: (message: string) => void;
}

export interface HomeContext extends Context {
  home: string;
}
