import type { State } from "./state";

const PLAIN: State = {
  dialect: "json-e",
  form: "expression",
  extras: false,
  source: "",
  data: "",
  screens: ["hubLandscapeMedium"],
};

const json = (value: unknown): string => JSON.stringify(value, null, 2);

export const FIRST: State = {
  ...PLAIN,
  source: "order.total > 50 && (buyer.country in ['NO', 'SE'] || buyer.member)",
  data: "order:\n  total: 72.5\nbuyer:\n  country: DK\n  member: true\n",
};

export const EXAMPLES: Record<string, State> = {
  "JSON-e: a rule": FIRST,
  "JSON-e: extra functions": {
    ...PLAIN,
    extras: true,
    source: "any(files, f, endsWith(f.path, '.rs') && f.lines > 100) && !matches(title, '^(wip|draft)')",
    data: "title: Speed up the scanner\nfiles:\n  - { path: README.md, lines: 4 }\n  - { path: src/scan.rs, lines: 212 }\n",
  },
  "JSON-e: a template": {
    ...PLAIN,
    form: "template",
    source: `tasks:
  $map: { $eval: platforms }
  each(platform):
    name: test-\${platform}
    deadline: { $fromNow: 2 hours }
    priority:
      $if: branch == 'main'
      then: high
      else: low
`,
    data: "branch: main\nplatforms: [linux, macos]\n",
  },
  "APL: an expression": {
    ...PLAIN,
    dialect: "apl",
    source: "viewport.width > 800 ? Math.min(rows.length, 5) * 12vh : 100vh",
    data: "rows: [fig, plum, pear]\n",
  },
  "APL: strings": {
    ...PLAIN,
    dialect: "apl",
    form: "template",
    source: json({
      title: "${String.toUpperCase(name ?? 'guest')}",
      left: "${count} ${count == 1 ? 'try' : 'tries'} left",
    }),
    data: "count: 2\n",
  },
  "APL: a document": {
    ...PLAIN,
    dialect: "apl-device",
    form: "document",
    screens: ["hubRoundSmall", "hubLandscapeMedium"],
    source: `type: APL
version: "2024.3"
import:
  - { name: alexa-viewport-profiles, version: 1.6.0 }
mainTemplate:
  parameters: [menu]
  item:
    type: Sequence
    data: \${menu.dishes}
    item:
      type: Text
      when: \${index == 0 || @viewportProfile != @hubRoundSmall}
      text: \${index + 1}. \${data.name}
      color: gold
`,
    data: "menu:\n  dishes:\n    - name: Soup\n    - name: Pie\n",
  },
};
