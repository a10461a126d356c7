// A link carries the key's code and both halves after its #, which a browser never sends to a server.
function fillFromLink() {
  const parts = location.hash.slice(1).split(".");
  if (parts.length !== 3) return;
  ["username", "one_half", "other_half"].forEach((name, position) => {
    document.getElementById(`id_${name}`).value = parts[position];
  });
  history.replaceState(null, "", location.pathname);
  document.getElementById("id_new").focus();
}

fillFromLink();
addEventListener("hashchange", fillFromLink);
