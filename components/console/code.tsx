import { autocompletion, closeBrackets, closeBracketsKeymap } from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { json, jsonParseLinter } from '@codemirror/lang-json';
import { bracketMatching, indentOnInput, syntaxHighlighting } from '@codemirror/language';
import { type Diagnostic, linter, lintGutter } from '@codemirror/lint';
import { EditorState, StateEffect, StateField } from '@codemirror/state';
import { EditorView, keymap, lineNumbers } from '@codemirror/view';
import { classHighlighter } from '@lezer/highlight';
import { useEffect, useEffectEvent, useRef, useState } from 'react';
import { complete } from './vocabulary';

/** The engine's refusal of the text, until that is edited. */
const refuse = StateEffect.define<string | undefined>();
const refusal = StateField.define<string | undefined>({
  create: () => undefined,
  update(message, { effects, docChanged }) {
    for (const effect of effects) if (effect.is(refuse)) return effect.value;
    return docChanged ? undefined : message;
  },
});

/** A refusal names what it is about in brackets, the culprit last. */
function refusedPart({ state }: EditorView): Diagnostic[] {
  const [message, text] = [state.field(refusal), state.doc.toString()];
  const names = [...(message?.replace(/did you mean.*/, '').matchAll(/\[([^[\]]+)\]/g) ?? [])];
  const name = names.map(([, each]) => `"${each}"`).findLast((each) => text.includes(each));
  if (!message || !name) return [];
  return [{ from: text.indexOf(name), to: text.indexOf(name) + name.length, severity: 'error', message }];
}

interface CodeProps {
  label: string;
  text: string;
  /** Without it the text can only be read. */
  editing?: { fields: string[]; error?: string; onChange(text: string): void; onRun(text: string): void };
}

export default function Code({ label, text, editing }: CodeProps) {
  const parent = useRef<HTMLDivElement>(null);
  const [view, setView] = useState<EditorView>();
  const latest = useEffectEvent(() => editing);

  useEffect(() => {
    if (!parent.current) return;
    const run = ({ state }: EditorView) => {
      latest()?.onRun(state.doc.toString());
      return true;
    };
    const forEditing = [
      history(),
      indentOnInput(),
      closeBrackets(),
      bracketMatching(),
      lintGutter(),
      linter((each) => [...jsonParseLinter()(each), ...refusedPart(each)], {
        delay: 300,
        needsRefresh: ({ startState, state }) => startState.field(refusal) !== state.field(refusal),
      }),
      autocompletion({ override: [(context) => complete(context, latest()?.fields ?? [])], icons: false }),
      keymap.of([{ key: 'Mod-Enter', run }, ...closeBracketsKeymap, ...defaultKeymap, ...historyKeymap]),
      EditorView.updateListener.of(({ docChanged, state }) => docChanged && latest()?.onChange(state.doc.toString())),
    ];
    const made = new EditorView({
      parent: parent.current,
      extensions: [
        json(),
        lineNumbers(),
        syntaxHighlighting(classHighlighter),
        refusal,
        EditorView.contentAttributes.of({ 'aria-label': label, tabindex: '0' }),
        latest() ? forEditing : EditorState.readOnly.of(true),
      ],
    });
    setView(made);
    return () => made.destroy();
  }, [label]);

  useEffect(() => {
    if (view && view.state.doc.toString() !== text)
      view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert: text } });
  }, [view, text]);

  const error = editing?.error;
  useEffect(() => view?.dispatch({ effects: refuse.of(error) }), [view, error]);

  return <div ref={parent} className="editor" />;
}
