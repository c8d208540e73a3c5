// The requests behind the review queue. They take turns, so that the server sees quick keystrokes
// in their order, and a listing reflects every decision that came before it.

import { api } from "./api.js";

/** The most pictures that the API lists or changes in one request. */
const MOST = 500;

export function reviewQueue() {
  /** @type {Promise<unknown>} */
  let last = Promise.resolve();

  /** @type {<Result>(work: () => Promise<Result>) => Promise<Result>} */
  function inTurn(work) {
    const result = last.then(work);
    last = result.catch(() => {});
    return result;
  }

  /** @type {(label: string, offset: number, limit: number) => Promise<PendingPicture[]>} */
  const list = (label, offset, limit) =>
    api(`pictures?state=pending&order=doubtful&offset=${offset}&limit=${limit}${label && `&label=${encodeURIComponent(label)}`}`);

  /**
   * The first `wanted` pending pictures. A page cannot be asked for by its offset, since decisions,
   * edits and uploads all move pictures up and down the list.
   * @type {(label: string, wanted: number) => Promise<{ pictures: PendingPicture[], complete: boolean }>}
   */
  const head = (label, wanted) =>
    inTurn(async () => {
      const pictures = [];
      while (pictures.length < wanted) {
        const limit = Math.min(MOST, wanted - pictures.length);
        const page = await list(label, pictures.length, limit);
        pictures.push(...page);
        if (page.length < limit) return { pictures, complete: true };
      }
      return { pictures, complete: false };
    });

  /** @type {(path: string, method: string, ids: string[], edit?: PictureEdit) => Promise<number>} */
  const change = (path, method, ids, edit) =>
    inTurn(async () => {
      let changed = 0;
      for (let at = 0; at < ids.length; at += MOST) changed += (await api(path, method, { ids: ids.slice(at, at + MOST), ...edit })).changed;
      return changed;
    });

  return {
    head,
    decide: (/** @type {"approve" | "reject"} */ decision, /** @type {string[]} */ ids) => change(`pictures/${decision}`, "POST", ids),
    edit: (/** @type {string[]} */ ids, /** @type {PictureEdit} */ edit) => change("pictures", "PATCH", ids, edit),
  };
}
