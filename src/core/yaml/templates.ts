/** Recognises the `{{ … }}` of Helm, Jinja and Pipelines-as-Code, which is filled in before Tekton sees a file. */
const EXPRESSION = /\{\{[^\n]{0,500}?\}\}/g;
const HELM_EXPRESSION = /\{\{[^\n}]{0,200}(?:\.Values\b|\.Release\.|\.Chart\.|\b(?:include|define|template) ")/;
const JINJA_STATEMENT = /\{%[-+]?\s*[a-z]+\b|^[ \t]*\{#/m;
/** Such a line stands for any number of lines, or steers the template. */
const EXPRESSION_LINE = /^[ \t]*\{\{.{0,500}\}\}[ \t]*$/gm;

export interface TemplateHint {
  readonly language: 'Helm' | 'Jinja';
  readonly offset: number;
}

const TEMPLATE_OPENER = /\{[{%]|\$\((?:tt\.|uid)/;

/** Whether something fills this text in before Tekton sees it: Pipelines-as-Code, Jinja or a TriggerTemplate. */
export function isTemplated(text: string): boolean {
  if (!TEMPLATE_OPENER.test(text)) return false;
  if (text.includes('{{') && text.includes('}}')) return true;
  return text.includes('$(tt.params.') || text.includes('$(uid)') || (text.includes('{%') && text.includes('%}'));
}

/** Blanks out each `{{ … }}`, keeping all offsets, so that the YAML around it can be parsed. */
export function maskTemplates(text: string): string {
  return text.replace(EXPRESSION, (expression) => '_'.repeat(expression.length));
}

export function blankExpressionLines(text: string): string {
  return text.replace(EXPRESSION_LINE, (line) => ' '.repeat(line.length));
}

export function helmHint(text: string): TemplateHint | undefined {
  const offset = text.search(HELM_EXPRESSION);
  return offset === -1 ? undefined : { language: 'Helm', offset };
}

export function jinjaHint(text: string): TemplateHint | undefined {
  const offset = text.search(JINJA_STATEMENT);
  return offset === -1 ? undefined : { language: 'Jinja', offset };
}

export function expressionLineHint(text: string): TemplateHint | undefined {
  const [line] = text.matchAll(EXPRESSION_LINE);
  if (line === undefined) return undefined;
  const isGo = /\{\{-? *(?:[.$]|(?:if|range|with|else|end|toYaml)\b|\/\*)/.test(line[0]);
  return { language: isGo ? 'Helm' : 'Jinja', offset: line.index + line[0].indexOf('{') };
}
