import { estimators } from '../../src/estimators/registry.js';
import { dataOptions, simulationOptions } from '../../src/model/data-options.js';
import { declarationOptions } from '../../src/model/declaration-options.js';
import { changeTo, findingAt, mismatch, type Finding } from '../../src/model/finding.js';
import type { Estimate, Model, Option } from '../../src/model/model.js';
import { accepts, describeValues, type OptionSpecs } from '../../src/model/options.js';
import { textAt } from '../../src/model/source.js';
import { closest, listOf } from '../../src/wording/phrases.js';

export function optionsMustFit(owner: string, specs: OptionSpecs, options: Option[]): Finding[] {
  const names = Object.keys(specs);
  return options.flatMap(({ name, value }, index): Finding[] => {
    if (!names.includes(name.value)) {
      const choices = names.length > 0 ? `It takes ${listOf(names, 'and', Infinity)}.` : 'It takes none.';
      const fixes = changeTo(name.span, closest(name.value, names));
      return [
        { code: 'unknown-option', message: `${owner} has no option ${name.value}. ${choices}`, span: name.span, fixes },
      ];
    }
    if (options.slice(0, index).some((earlier) => earlier.name.value === name.value)) {
      const edits = [{ span: { start: options[index - 1].value.span.end, end: value.span.end }, text: '' }];
      return [
        findingAt('duplicate-name', `${name.value} is given twice. Keep one of the two.`, name, [
          { title: 'Remove this one', edits },
        ]),
      ];
    }
    const spec = specs[name.value];
    if (accepts(spec, value.value)) return [];
    const message = `The ${name.value} of ${owner} cannot be ${String(value.value)}. Use ${describeValues(spec)}.`;
    const meant = spec.type === 'choice' ? closest(String(value.value), spec.choices) : undefined;
    return [{ code: 'unknown-option', message, span: value.span, fixes: changeTo(value.span, meant) }];
  });
}

export function dataOptionsMustFit({ data }: Model): Finding[] {
  if (data?.isSimulated) return optionsMustFit('data simulated', simulationOptions, data.options);
  return data ? optionsMustFit('data', dataOptions, data.options) : [];
}

export function declarationOptionsMustFit({ text, variables }: Model): Finding[] {
  // The variables of one declaration share its options.
  const owners = new Map(Array.from(variables.values(), (variable) => [variable.options, variable]));
  return [...owners].flatMap(([options = [], { role, image }]) => {
    const findings = optionsMustFit('a declaration', declarationOptions, options).map((finding) => ({
      ...finding,
      message: finding.message.replace(/^a /, 'A '),
    }));
    const label = options.find(({ name }) => name.value === 'label');
    if (label && [...variables.values()].filter((own) => own.options === options).length > 1)
      findings.push(mismatch('A label names one variable. Declare each of these on its own.', label.name));
    const na = options.find(({ name }) => name.value === 'na');
    if (!na) return findings;
    if (role === 'latent' || image)
      return [...findings, mismatch(`${image ? 'An image' : 'A latent variable'} takes no na. Remove it.`, na.name)];
    if (textAt(text, na.value.span) !== 'none') return findings;
    const message = `A declaration's na adds to the file's marks, so it cannot be none. Write that after the data's path or, for cells that say none, write "none".`;
    return [...findings, findingAt('unknown-option', message, na.value)];
  });
}

export function estimatorOptionsMustFit({ using }: Estimate): Finding[] {
  return (using?.value ?? []).flatMap(({ name, options }) => {
    const descriptor = estimators.get(name.value);
    return descriptor ? optionsMustFit(name.value, descriptor.options, options) : [];
  });
}
