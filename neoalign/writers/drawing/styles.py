"""The style sheet of the drawings and their tables.

The colours are Okabe and Ito's, and each comes with a shape or a pattern that says the same. The
channels keep the colours that every trace viewer has.
"""

STYLE_SHEET = """
.drawn { display: grid; grid-template-columns: minmax(0, 1fr); gap: 10px; }
.drawn :is(h2, h3, h4, p, dl, dd) { margin: 0; overflow-wrap: anywhere; }
.drawn h3 { font-size: 17px; }
.drawn h4 { font-size: 15px; }
.drawn a { color: #0064a0; }
.drawn dl { display: grid; grid-template-columns: auto 1fr; gap: 3px 12px; }
.drawn dt, .drawn .faint, .drawn .doubtful { color: #56606b; fill: #56606b; }
.drawn .doubtful { font-style: italic; }
.drawn summary { font-weight: 600; cursor: pointer; }
.drawn details > :not(summary) { margin-top: 10px; }

.rows { overflow: auto; border: 1px solid #c9d0d8; border-radius: 5px; }
.rows table { width: 100%; border-collapse: collapse; font: 14px/1.4 system-ui, sans-serif; }
.rows th, .rows td { padding: 3px 10px; text-align: left; vertical-align: baseline; }
.rows th { position: sticky; top: 0; background: #eceef1; white-space: nowrap; }
.rows td { border-top: 1px solid #eceef1; }
.rows td:first-child, .rows .verdict, .samples td:nth-child(3) { white-space: nowrap; }
.samples td:nth-child(4) { min-width: 9em; }

.sign { display: inline-block; box-sizing: border-box; width: 22px; height: 22px; }
.sign { border: 1px solid #7d8791; border-radius: 50%; text-align: center; }
.sign { font: bold 12px/20px system-ui, sans-serif; text-decoration: none; }
.verdict .sign { margin-right: 6px; vertical-align: 1px; }
.sign.sign.identical { background: #c4ead9; color: #004d38; }
.sign.sign.agrees { background: #fff; color: #006b4e; }
.sign.sign.differs { background: #b84e00; border-color: #b84e00; color: #fff; }
.sign.sign.mixed { background: #7b3f94; border-color: #7b3f94; color: #fff; }
.sign.sign.unrelated { background: #f0e442; color: #1b1f24; }
.sign.sign.failed { background: #3b424a; border-color: #3b424a; color: #fff; }
.wells { display: flex; flex-wrap: wrap; gap: 8px 24px; align-items: center; overflow-x: auto; }
.wells table { border-collapse: collapse; font: 12px system-ui, sans-serif; }
.wells td, .wells th { box-sizing: border-box; min-width: 28px; height: 28px; padding: 3px; }
.wells th { color: #56606b; font-weight: normal; }
.wells td { border: 1px solid #eceef1; }
.wells a { display: block; }
.wells .key { flex-direction: column; }

.key { display: flex; flex-wrap: wrap; gap: 4px 16px; color: #56606b; font-size: 13px; }
.key svg { width: 24px; height: 12px; margin-right: 5px; overflow: visible; vertical-align: -1px; }
.picture { overflow-x: auto; }
.picture svg { display: block; width: 100%; min-width: 820px; fill: #1b1f24; }
.picture text { font: 12px system-ui, sans-serif; }
.picture .name { font-weight: bold; }
.picture .number { fill: #56606b; text-anchor: middle; }
.ruler path { fill: none; stroke: #7d8791; }
.ruler text { fill: #56606b; }
.features path { fill: #eceef1; stroke: #7d8791; }
.features .coding { fill: #c4ead9; stroke: #3d8a6e; }
svg .covered { fill: #56606b; }
svg .uncovered { fill: #fff; stroke: #56606b; stroke-dasharray: 3 2; }
svg .shade { fill: #eceef1; }
svg .read { fill: #8fc1e3; stroke: #0064a0; }
svg .poor rect { fill: #fff; stroke: #9aa3ad; }
svg .poor path { stroke: #7d8791; stroke-width: 2; stroke-dasharray: 2 2; }
svg .unknown rect { fill: #fff; stroke: #1b1f24; }
svg .unknown path { stroke: #1b1f24; stroke-width: 6; }
svg .two rect { fill: #ecdcf3; stroke: #7b3f94; }
svg .two path { stroke: #7b3f94; stroke-width: 12; stroke-dasharray: 2 3; }
svg .sure { fill: #b84e00; stroke: #b84e00; }
svg .unsure { fill: #fff; stroke: #56606b; }
svg .peaks { fill: #7b3f94; }

.picture .bases { font: 15px ui-monospace, monospace; text-anchor: middle; }
.picture .reference .bases { font-weight: bold; }
svg .double { fill: #f3e9f7; }
svg .unlike { fill: #fbd9a5; stroke: #b84e00; }
svg .chosen { fill: none; stroke: #1b1f24; stroke-dasharray: 4 2; }
svg .channel { fill: none; stroke-width: 1.4; stroke-linejoin: round; }
svg .A { stroke: #009e73; }
svg .C { stroke: #0064d0; }
svg .G { stroke: #1b1f24; }
svg .T { stroke: #e03c00; }
"""
