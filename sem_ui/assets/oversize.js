// @ts-check
// Of several files, Streamlit sends those within the limit and tells the server nothing of the others. So an empty
// stand-in is sent for each that is too large, and ../widgets/uploads.py refuses the batch by that name.

const BOX_LIMIT = /st-key-\S+_of(\d+)mb(?: |$)/;

/** @param {Event} event */
function standIn(event) {
  const box = event.target instanceof Element ? event.target.closest(".stElementContainer") : null;
  const input = /** @type {HTMLInputElement | null | undefined} */ (box?.querySelector("input[type=file][multiple]"));
  if (!box || !input) return;
  const most = Number(box.className.match(BOX_LIMIT)?.[1]) * 1e6;
  const given = event instanceof DragEvent ? event.dataTransfer?.files : input.files;
  const standIns = new DataTransfer();
  for (const { name, size } of given ?? []) {
    if (size > most) standIns.items.add(new File([], name, { type: "application/x-too-large" }));
  }
  if (!standIns.files.length) return;
  event.preventDefault();
  event.stopPropagation();
  input.files = standIns.files;
  input.dispatchEvent(new Event("change", { bubbles: true }));
}

for (const kind of ["change", "drop"]) addEventListener(kind, standIn, true);
