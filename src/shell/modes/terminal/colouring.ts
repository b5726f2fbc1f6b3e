// Colours the line as it is typed. The editor knows nothing of that: what it has written is painted over in place.
import type { Key } from "node:readline";
import type { REPLServer } from "node:repl";
import { styleText } from "node:util";
import jsTokens, { type Token } from "js-tokens";

type Colour = Parameters<typeof styleText>[0];

const KEYWORD =
  /^(as|async|await|break|case|catch|class|const|continue|default|delete|do|else|enum|export|extends|finally|for|from|function|if|import|in|instanceof|interface|let|new|of|return|static|super|switch|this|throw|try|typeof|var|void|while|yield)$/;
const CONSTANT = /^(true|false|null|undefined|NaN|Infinity)$/;

function colourOf({ type, value }: Token, before: Token | undefined, after: Token | undefined): Colour | undefined {
  if (/String|Template|RegularExpression/.test(type)) return "green";
  if (type.endsWith("Comment")) return "gray";
  if (type === "NumericLiteral") return "yellow";
  if (type !== "IdentifierName") return value === "=>" ? "magenta" : undefined;
  if (!before?.value.endsWith(".") && (KEYWORD.test(value) || CONSTANT.test(value))) {
    return KEYWORD.test(value) ? "magenta" : "yellow";
  }
  return after?.value === "(" ? "cyan" : undefined;
}

const paint = (colour: Colour | undefined, text: string): string =>
  colour ? styleText(colour, text, { validateStream: false }) : text;

function coloured(line: string): string {
  const [, command = "", code] = /^(\s*:\S*)?(.*)$/s.exec(line) as RegExpExecArray;
  const tokens = [...jsTokens(code)];
  return (
    paint(command ? "bold" : undefined, command) +
    tokens.map((token, index) => paint(colourOf(token, tokens[index - 1], tokens[index + 1]), token.value)).join("")
  );
}

export class Colouring {
  readonly #editor: REPLServer;
  /** While the history is searched, the screen shows something other than the editor's line. */
  #isSearching = false;

  constructor(editor: REPLServer) {
    this.#editor = editor;
    editor.input.on("keypress", (_: string, { ctrl, name = "" }: Key) => {
      if (ctrl && (name === "r" || name === "s")) this.#isSearching = true;
      else if (
        (ctrl && !["h", "w"].includes(name)) ||
        /^(escape|return|enter|up|down|left|right|home|end|tab)$/.test(name)
      ) {
        this.#isSearching = false;
      }
    });
  }

  repaint(): void {
    const { line } = this.#editor;
    const { rows } = this.#editor.getCursorPos();
    // A line whose start has scrolled away cannot be reached.
    if (this.#isSearching || line === "" || line.length * 2 > process.stdout.columns * (process.stdout.rows - 2)) {
      return;
    }
    process.stdout.write(`\x1b7${rows > 0 ? `\x1b[${rows}A` : ""}\r${this.#editor.getPrompt()}${coloured(line)}\x1b8`);
  }
}
