/** The HTML page, as one self-contained file. Its script builds the whole page from data, and never parses markup. */
import type * as Crypto from 'node:crypto';
import { celScript, script, styles } from 'virtual:page-assets';
import { hasCel } from '../../core/engine/inspect.ts';
import { plansWithin } from '../../core/engine/plan.ts';
import { simulate } from '../../core/engine/simulate.ts';
import { diagramOf } from '../graph/diagram.ts';
import { layOut } from '../graph/layout.ts';
import { escapeXml } from '../graph/markup.ts';
import { paletteProperties, pictureStyles } from '../graph/theme.ts';
import { encodePageData, type PageData } from './page-data.ts';
import { withRequiredParams } from './scenario-edits.ts';
import { shownSpans } from './shown-source.ts';

function hashSource(text: string): string {
  const { createHash } = require('node:crypto') as typeof Crypto;
  return `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
}

export function pageHtml(given: Pick<PageData, 'plan' | 'scenario' | 'selector' | 'inputs' | 'findings'>): string {
  const { plan } = given;
  const scenario = withRequiredParams(plan, given.scenario);
  // This throws for a scenario over the engine's limits, which would otherwise give a blank page.
  simulate(plan, scenario);
  const diagram = diagramOf(plan);
  const data = encodePageData({
    ...given,
    scenario,
    diagram,
    layout: layOut(diagram, true),
    sources: plan.tasks.map((task) => ({
      spans: shownSpans(task),
      definition: task.source.taskRef ? task.definedIn?.nameNode : task.source.pipelineRef && task.child?.place,
    })),
    subject: (plan.runResource ?? plan.owner).name,
  });
  const needsCel = [...plansWithin(plan)].some(({ tasks }) => tasks.some(hasCel));
  const code = needsCel ? celScript + script : script;
  const css = paletteProperties() + pictureStyles() + styles;
  const policy = [
    "default-src 'none'",
    `script-src ${hashSource(code)}`,
    `style-src ${hashSource(css)}`,
    "base-uri 'none'",
    "form-action 'none'",
    "require-trusted-types-for 'script'",
  ];
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy.join('; ')}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeXml(diagram.title)}</title>
<style>${css}</style>
</head>
<body>
<noscript>This page needs JavaScript. For a plain picture, use plumbline graph --format svg.</noscript>
<script type="application/json" id="data">${data.replaceAll('<', String.raw`\u003c`)}</script>
<script>${code}</script>
</body>
</html>
`;
}
