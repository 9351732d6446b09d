// Darkens the map within a dark dashboard. A saved page has no theme, and so stays light.

// Streamlit gives a component's frame this variable, in a new style element at each change of theme.
function isOnDarkPage() {
  const colour = getComputedStyle(document.documentElement).getPropertyValue("--background-color").trim();
  return /^#[0-7]/.test(colour);
}

function followTheme(map, onDark) {
  const rules = Object.entries(onDark).flatMap(([usual, shade]) =>
    ["fill", "stroke"].map((paint) => `.dark [${paint}="${usual}"] { ${paint}: ${shade}; }`),
  );
  document.head.append(element("style", "", rules.join("\n")));
  const follow = () => map.getContainer().classList.toggle("dark", isOnDarkPage());
  new MutationObserver(follow).observe(document.head, { childList: true });
  follow();
}
