import type { Db } from 'mongodb';
import type { Library } from '../../../domain/import/library';
import { type LibraryFiles, openLibrary } from '../../../domain/import/run/setup';
import { Assets } from '../assets';

const MAX_LIBRARIES = 8;

/** Compiled rules and reference data. Most jobs bring the same ones, and compiling takes longer than a small job. */
export class Libraries {
  private readonly opened = new Map<string, Library>();

  constructor(private readonly db: Db) {}

  async open(assetId: string): Promise<Library> {
    const known = this.opened.get(assetId);
    if (known) return known;
    const library = openLibrary(await new Assets(this.db).get<LibraryFiles>(assetId));
    if (this.opened.size >= MAX_LIBRARIES) this.opened.clear();
    this.opened.set(assetId, library);
    return library;
  }
}
