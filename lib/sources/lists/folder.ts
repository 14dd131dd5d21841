import { readdir, realpath, stat } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { MAX_ENTRIES } from '../../formats/playlists/kinds';
import { naturalOrder } from '../../formats/natural-order';

/** What lies beside music without being music. Anything else is given to ffmpeg to try. */
const COMPANIONS = new Set(
  [
    'jpg jpeg png gif bmp webp tif tiff svg ico pdf doc docx rtf txt md nfo log lrc srt html htm xml json csv',
    'm3u m3u8 pls xspf asx vclt lst wpl cue sfv md5 ffp accurip db ini url lnk zip rar 7z part tmp crdownload',
  ]
    .join(' ')
    .split(' '),
);
/** Hidden files, and the folders that a NAS or Windows keeps for itself. */
const HIDDEN = /^(\.|@eaDir$|#recycle$|\$RECYCLE\.BIN$|System Volume Information$|lost\+found$|__MACOSX$)/;

export interface FolderContents {
  readonly files: string[];
  /** Those below the root. */
  readonly folders: string[];
  readonly companions: string[];
  readonly unreadable: { path: string; error: unknown }[];
}

/** Lists a folder and all below it, in natural order. Links are followed, but into no folder twice. */
export async function scanFolder(root: string): Promise<FolderContents> {
  const contents: FolderContents = { files: [], folders: [], companions: [], unreadable: [] };
  const visited = new Set<string>();

  async function visit(folder: string): Promise<void> {
    const real = await realpath(folder);
    if (visited.has(real)) return;
    visited.add(real);
    const entries = await readdir(folder, { withFileTypes: true });
    for (const entry of entries.sort((a, b) => naturalOrder(a.name, b.name))) {
      if (HIDDEN.test(entry.name) || contents.files.length > MAX_ENTRIES) continue;
      const path = join(folder, entry.name);
      const target = entry.isSymbolicLink() ? await stat(path).catch(() => entry) : entry;
      if (target.isDirectory()) {
        contents.folders.push(path);
        await visit(path).catch((error: unknown) => contents.unreadable.push({ path, error }));
      } else {
        const isCompanion = COMPANIONS.has(extname(path).slice(1).toLowerCase());
        (isCompanion ? contents.companions : contents.files).push(path);
      }
    }
  }

  await visit(root);
  if (contents.files.length > MAX_ENTRIES) throw new Error('it has more than 500,000 files');
  return contents;
}
