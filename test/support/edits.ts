export function applyEdits(text, edits) {
  return edits
    .toSorted((a, b) => b.span.start - a.span.start)
    .reduce((edited, edit) => edited.slice(0, edit.span.start) + edit.text + edited.slice(edit.span.end), text);
}
