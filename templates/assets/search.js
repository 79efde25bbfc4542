// Finds the sections and exhibits that hold every word of the query, in the page itself.
"use strict";

// Letter by letter, so that a position in the folded text is one in the original.
const fold = (text) => text.replace(/[^]/g, (letter) => letter.normalize("NFKD")[0].toLowerCase()[0]);
const occurrences = (text, word) => text.split(word).length - 1;

function score(entry, words) {
  const [title, text] = [fold(entry.title), fold(entry.text)];
  const hits = words.map((word) => 8 * occurrences(title, word) + Math.min(6, occurrences(text, word)));
  if (hits.includes(0)) return 0;
  const asPhrase = `${title} ${text}`.includes(words.join(" "));
  return hits.reduce((sum, hit) => sum + hit) * (asPhrase ? 2 : 1);
}

function element(name, ...children) {
  const made = document.createElement(name);
  made.append(...children);
  return made;
}

function excerpt(text, words) {
  const word = words.find((candidate) => fold(text).includes(candidate)) ?? "";
  const at = fold(text).indexOf(word);
  const start = at > 90 ? text.indexOf(" ", at - 90) + 1 : 0;
  const end = at + word.length + 150;
  return element(
    "p",
    (start ? "… " : "") + text.slice(start, at),
    element("mark", text.slice(at, at + word.length)),
    text.slice(at + word.length, end) + (end < text.length ? "…" : ""),
  );
}

const query = (new URLSearchParams(location.search).get("q") ?? "").trim();
const searchStatus = document.getElementById("search-status");
document.querySelector("input[name=q]").value = query;
if (query) {
  const words = fold(query).split(/\s+/);
  const found = window.searchIndex
    .map((entry) => ({ ...entry, score: score(entry, words) }))
    .filter((entry) => entry.score)
    .sort((a, b) => b.score - a.score);
  for (const entry of found) {
    const link = Object.assign(element("a", entry.title), { href: entry.href });
    const result = element("li", link, element("small", entry.chapter), excerpt(entry.text, words));
    document.getElementById("search-results").append(result);
  }
  searchStatus.textContent = `${found.length || "No"} result${found.length === 1 ? "" : "s"} for “${query}”.`;
  document.getElementById("outline").hidden = found.length > 0;
} else {
  searchStatus.textContent = "Type in the search box, or choose a section.";
}
