export interface VaultSettings {
  /** An absolute directory or an `s3://` URL. Null means the one in the worker's own config. */
  location: string | null;
}
