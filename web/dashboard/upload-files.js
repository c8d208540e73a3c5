// Gathers the files that an operator drops or chooses, and gives each its path in the upload.

const MANIFEST = "manifest.csv";
const ARCHIVE = /\.(zip|tar|tar\.gz|tgz)$/i;

/** The importer passes over these, so they are not worth sending. */
const isClutter = (/** @type {string} */ name) => name.startsWith(".") || name === "__MACOSX" || name === "@eaDir";

/** @type {(files: Iterable<File>) => ChosenFile[]} */
export const fromInput = (files) =>
  [...files]
    .map((file) => ({ path: file.webkitRelativePath || file.name, file }))
    .filter(({ path }) => !path.split("/").slice(1).some(isClutter));

/** Call it during the drop event: the browser empties `transfer` afterwards. */
export async function fromDrop(/** @type {DataTransfer} */ transfer) {
  const items = [...transfer.items].filter(({ kind }) => kind === "file");
  const found = items.map((item) => {
    const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
    return entry?.isDirectory ? walk(entry, entry.name) : fromInput(file ? [file] : []);
  });
  return (await Promise.all(found)).flat();
}

/** @type {(entry: FileSystemEntry, path: string) => Promise<ChosenFile[]>} */
async function walk(entry, path) {
  if (entry.isFile) {
    return [{ path, file: await new Promise((resolve, reject) => /** @type {FileSystemFileEntry} */ (entry).file(resolve, reject)) }];
  }
  const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
  const found = [];
  // A reader gives a folder's entries a batch at a time (100 in Chromium), and then an empty batch.
  for (;;) {
    /** @type {FileSystemEntry[]} */
    const batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (batch.length === 0) return found.flat();
    const wanted = batch.filter(({ name }) => !isClutter(name));
    found.push(...(await Promise.all(wanted.map((child) => walk(child, `${path}/${child.name}`)))));
  }
}

/** Adds to `chosen`, by path. A file that is there already is left out, and another of the same name gets a number. */
export function addFiles(/** @type {Map<string, File>} */ chosen, /** @type {ChosenFile[]} */ files) {
  for (const { path, file } of files) {
    const isOther = (/** @type {File | undefined} */ held) => held && (held.size !== file.size || held.lastModified !== file.lastModified);
    let free = path;
    for (let copy = 2; isOther(chosen.get(free)); copy++) free = path.replace(/(\.tar)?(\.[^./]*)?$/i, ` (${copy})$&`);
    chosen.set(free, file);
  }
}

/**
 * The importer reads a manifest and opens archives only at the top. So a single folder with a
 * manifest becomes the top, and `looseLabel` becomes the folder only of files that nothing else labels.
 * @param {Map<string, File>} chosen
 * @param {string} looseLabel
 */
export function arrange(chosen, looseLabel) {
  const paths = [...chosen.keys()];
  const root = `${paths[0]?.split("/")[0]}/`;
  const lifted = chosen.has(root + MANIFEST) && paths.every((path) => path.startsWith(root));
  const hasManifest = lifted || chosen.has(MANIFEST);
  const isLoose = (/** @type {string} */ path) => !hasManifest && !path.includes("/") && !ARCHIVE.test(path);
  const files = [...chosen].map(([path, file]) => ({ path: lifted ? path.slice(root.length) : path, file }));

  /** @type {Map<string, File>} */
  const placed = new Map(files.filter(({ path }) => !isLoose(path)).map(({ path, file }) => [path, file]));
  const loose = files.filter(({ path }) => isLoose(path));
  addFiles(placed, loose.map(({ path, file }) => ({ path: looseLabel ? `${looseLabel}/${path}` : path, file })));
  return {
    files: [...placed].map(([path, file]) => ({ path, file })),
    hasManifest,
    unreadManifest: files.find(({ path }) => path.endsWith(`/${MANIFEST}`))?.path,
  };
}

/** @param {ChosenFile[]} files */
export const bytesOf = (files) => files.reduce((sum, { file }) => sum + file.size, 0);
