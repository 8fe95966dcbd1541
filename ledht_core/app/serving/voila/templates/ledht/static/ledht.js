// The served page around the widgets: its theme, its menu, and what happens when its kernel is lost.
(() => {
  const $ = (selector) => document.querySelector(selector);
  const all = (selector) => document.querySelectorAll(selector);

  const dark = matchMedia("(prefers-color-scheme: dark)");
  dark.onchange = () => document.documentElement.classList.toggle("ledht-dark", dark.matches);
  dark.onchange();
  document.documentElement.dataset.query = location.search;

  // The server calls this every ten seconds while it waits. It waits for ever for a dead kernel.
  let beats = 0;
  window.voila_heartbeat = () => {
    if (++beats === 4) announce("This page is taking long to start. You can wait, or start it again.", true);
  };

  // plotly.js takes a while to read. It is asked for at once only if a plot is sure to need it.
  let plotly;
  window.ledhtFetchPlotly = () => {
    const src = document.body.dataset.plotly;
    if (!src) return;
    return (plotly ??= new Promise((resolve, onerror) => {
      const onload = () => resolve(window.Plotly);
      document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
    }));
  };

  // Setting formulas takes as long as drawing a plot, so they wait for the first plot, though not
  // for ever. Each block then has a task of its own, and the controls work in between.
  const LONGEST_WAIT = 2000;
  let turn = new Promise((resolve) => (window.ledhtPlotted = resolve));
  window.ledhtBeforeFormulas = () => {
    setTimeout(ledhtPlotted, $(".ledht-sketch") ? LONGEST_WAIT : 0);
    return (turn = turn.then(() => new Promise((resolve) => setTimeout(resolve))));
  };

  // What must outlive a kernel: each panel's state, and the files that were given to it. It is
  // written to the browser's storage only to cross a reload, and deleted as it is read.
  const stored = (action) =>
    new Promise((resolve) => {
      const opening = indexedDB.open("ledht");
      opening.onupgradeneeded = () => opening.result.createObjectStore("sessions");
      opening.onerror = () => resolve();
      opening.onsuccess = () => {
        const transaction = opening.result.transaction("sessions", "readwrite");
        const request = action(transaction.objectStore("sessions"));
        transaction.oncomplete = transaction.onabort = () => resolve(request.result);
      };
    });
  const ticket = sessionStorage.getItem("ledht-restore");
  sessionStorage.removeItem("ledht-restore");
  const earlier = ticket
    ? stored((store) => [store.get(ticket), store.delete(ticket)][0])
    : Promise.resolve();
  const kept = new Map();
  window.ledhtSession = {
    keep: (key, value) => kept.set(key, value),
    recall: async (key) => (await earlier)?.get(key),
  };

  async function restore() {
    const ticket = String(Math.random());
    kept.set("answers", Array.from(all("main details"), (details) => details.open));
    const session = new Map([...((await earlier) ?? []), ...kept]);
    await stored((store) => store.put(session, ticket));
    sessionStorage.setItem("ledht-restore", ticket);
    location.reload();
  }

  function announce(message, canRestore) {
    const banner = $(".ledht-lost");
    if ((banner.firstChild?.textContent ?? "") === message) return;
    const button = Object.assign(document.createElement("button"), { textContent: "Restore", onclick: restore });
    banner.replaceChildren(...(message ? [message] : []), ...(canRestore ? [button] : []));
    for (const cell of all(".ledht-cell")) cell.inert = Boolean(message);
    if (canRestore) button.focus();
  }

  // A kernel that was stopped is gone from the server. One that died may be replaced there by an
  // empty one, which only its connection tells.
  async function watch({ baseUrl, kernelId }) {
    let [replaced, silences] = [false, 0];
    const note = (_, status) => (replaced ||= /restarting|dead/.test(status));
    while (true) {
      window.jupyterapp?.widgetManager?.kernel.statusChanged.connect(note);
      const status = await fetch(`${baseUrl}api/kernels/${kernelId}?no_track_activity=1`, {
        cache: "no-store",
        signal: AbortSignal.timeout(5000),
      }).then((response) => response.status, () => 0);
      const gone = replaced || status === 403 || status === 404;
      const hungUp = window.jupyterapp?.widgetManager?.kernel.connectionStatus === "disconnected";
      silences = status === 200 ? 0 : silences + 1;
      if (gone || (hungUp && !silences)) {
        announce("The calculation behind this page has stopped. Your settings are safe.", true);
      } else {
        announce(silences > 1 ? "The server does not answer. This page will keep trying." : "");
      }
      await new Promise((resolve) => setTimeout(resolve, 1500));
    }
  }

  // The words have arrived, and no cell has run yet.
  window.ledhtShow = () => {
    if ($(".ledht-sketch") || location.search.replace(/[?&]token=[^&]*/, "")) ledhtFetchPlotly();
    const menu = $(".ledht-nav details");
    addEventListener("click", (event) => menu.contains(event.target) || (menu.open = false));
    menu.onkeydown = ({ key }) => {
      if (key !== "Escape") return;
      menu.open = false;
      menu.firstElementChild.focus();
    };
    for (const link of menu.querySelectorAll("a")) {
      if (link.pathname === location.pathname) link.setAttribute("aria-current", "page");
    }
    // A formula is faint until MathJax has set it.
    for (const block of all(".jp-MarkdownOutput :is(p, li):not(:has(code, p))")) {
      block.innerHTML = block.innerHTML.replace(/(\$\$?)[^$<]+\1/g, '<span class="ledht-math">$&</span>');
    }
    ledhtSession.recall("answers").then((open = []) => {
      all("main details").forEach((details, k) => (details.open = open[k]));
    });
  };

  // Every cell has run. Voilà starts after this, and draws the outputs where it finds them.
  addEventListener("DOMContentLoaded", () => {
    const outputs = all("template.ledht-outputs");
    all(".ledht-cell").forEach((cell, k) => {
      const content = outputs[k]?.content;
      if (!content?.textContent.includes("widget-view+json")) cell.replaceChildren();
      if (content) cell.append(content);
      new MutationObserver((_, observer) => {
        if (!cell.querySelector(".jupyter-widgets")) return;
        cell.querySelector(".ledht-waiting")?.remove();
        observer.disconnect();
        setTimeout(ledhtFetchPlotly, 1500);
      }).observe(cell, { childList: true, subtree: true });
    });
    const config = JSON.parse($("#jupyter-config-data")?.text ?? "null");
    if (!config) return announce("The calculation behind this page did not start.", true);
    // A closing page stops its kernel with a POST that must repeat this cookie. Voilà sets none.
    if (!/\b_xsrf=/.test(document.cookie)) {
      const secret = crypto.getRandomValues(new Uint8Array(16));
      const hex = Array.from(secret, (byte) => byte.toString(16).padStart(2, "0")).join("");
      document.cookie = `_xsrf=${hex}; path=${config.baseUrl}; samesite=lax`;
    }
    // Voilà does that only once it has started, and a user may leave sooner.
    addEventListener("pagehide", () => {
      const headers = { "X-XSRFToken": document.cookie.match(/\b_xsrf=([^;]*)/)[1] };
      const stop = `${config.baseUrl}voila/api/shutdown/${config.kernelId}`;
      if (!window.jupyterapp) fetch(stop, { method: "POST", headers, keepalive: true });
    });
    watch(config);
  });
})();
