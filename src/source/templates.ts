const EXPRESSION = /\{\{[^\n]{0,500}?\}\}/g;
const HELM_EXPRESSION = /\{\{[^\n}]{0,200}(?:\.Values\b|\.Release\.|\.Chart\.|\b(?:include|define|template) ")/;
const GO_CONTROL_LINE = /^[ \t]*\{\{-? *(?:if|range|with|else|end)\b/m;
const JINJA_STATEMENT = /\{%[-+]? *(?:if|for|set|include|macro|block|raw|extends)\b/;

/** Whether something fills this text in before Tekton sees it: Pipelines-as-Code, Jinja or a TriggerTemplate. */
export function isTemplated(text: string): boolean {
  if (text.includes('{{') && text.includes('}}')) return true;
  return text.includes('$(tt.params.') || text.includes('$(uid)');
}

/** Blanks out each `{{ … }}`, keeping all offsets, so that the YAML around it can be parsed. */
export function maskTemplates(text: string): string {
  return text.replace(EXPRESSION, (expression) => '_'.repeat(expression.length));
}

/** The template language that a text which is not YAML is written in, and where that shows. */
export function templateLanguage(text: string): { language: 'Helm' | 'Jinja'; offset: number } | undefined {
  const helm = HELM_EXPRESSION.exec(text) ?? GO_CONTROL_LINE.exec(text);
  if (helm !== null) return { language: 'Helm', offset: helm.index };
  const jinja = JINJA_STATEMENT.exec(text);
  return jinja === null ? undefined : { language: 'Jinja', offset: jinja.index };
}
