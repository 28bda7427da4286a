export const STYLE = `
:root { --ink: #1c2733; --faint: #5b6875; --line: #dde3e9; --bad: #b3261e; print-color-adjust: exact; }
* { box-sizing: border-box; }
body { max-width: 1000px; margin: 0 auto; padding: 32px 24px; background: #fff; color: var(--ink);
  font: 14px/1.45 system-ui, "Liberation Sans", sans-serif; overflow-wrap: anywhere; }
h1 { margin: 0; font-size: 26px; }
h2 { display: flex; align-items: center; gap: 10px; margin: 30px 0 6px; padding-top: 18px; font-size: 18px;
  border-top: 1px solid var(--line); break-after: avoid; }
p, footer, small { color: var(--faint); }
p { margin: 6px 0; break-after: avoid; }
p b { color: var(--ink); }
a { color: inherit; text-decoration: none; }
code, small { font-size: 12px; }
small { display: block; }
footer { margin-top: 32px; font-size: 12px; }
.tiles { display: grid; grid-template-columns: repeat(auto-fill, minmax(215px, 1fr)); gap: 10px; margin: 18px 0 0;
  padding: 0; list-style: none; }
.tiles li { padding: 10px 12px; border: 1px solid var(--line); border-radius: 6px; color: var(--faint); font-size: 12.5px; }
.tiles li.attention { border-color: var(--bad); }
.tiles div { display: flex; justify-content: space-between; align-items: center; gap: 6px; }
.tiles b { display: block; margin: 4px 0 2px; font-size: 17px; }
.tiles .ok b, .tiles .attention b { color: var(--ink); }
.badge { padding: 1px 8px; border-radius: 9px; background: #eef1f4; color: var(--faint); font-size: 11px;
  font-weight: 600; white-space: nowrap; }
.badge.ok { background: #e1f3e8; color: #17633a; }
.badge.attention { background: #fce8e6; color: var(--bad); }
.amiss { color: var(--bad); font-weight: 600; }
.unbroken, .number { white-space: nowrap; }
figure { margin: 14px 0; break-inside: avoid; }
figcaption { display: flex; flex-wrap: wrap; gap: 4px 16px; margin-bottom: 4px; font-size: 13px; }
figcaption b { margin-right: auto; }
figcaption i { display: inline-block; width: 10px; height: 10px; margin-right: 5px; background: currentColor; }
svg { display: block; width: 100%; overflow: visible; }
svg line { stroke: var(--line); }
svg text { fill: var(--faint); font-size: 11px; }
svg rect { fill: currentColor; }
.blue { color: #2b6cb0; } .teal { color: #2a9d8f; } .amber { color: #e09a1b; } .grey { color: #a5afb9; }
.red { color: var(--bad); }
.scroll { margin: 12px 0; overflow-x: auto; }
table { width: 100%; min-width: 640px; border-collapse: collapse; font-size: 13px; }
th, td { padding: 5px 8px; border-bottom: 1px solid var(--line); text-align: left; vertical-align: top; }
th { background: #f5f7f9; color: var(--faint); font-size: 12px; overflow-wrap: normal; }
td.text { min-width: 90px; }
tr { break-inside: avoid; }
.number { text-align: right; font-variant-numeric: tabular-nums; }
@page { margin: 14mm; }
@media print { body { max-width: none; padding: 0; zoom: 0.72; } .scroll { overflow: visible; } }
`;
