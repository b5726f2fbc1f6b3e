import { type Language, LANGUAGES, lessonsIn, WORDS } from "./lessons";
import type { Session } from "../session";
import type { Command } from "./command";

let language: Language = /^zh/i.test(process.env.LC_ALL || process.env.LC_MESSAGES || process.env.LANG || "")
  ? "zh"
  : "en";
/** The number of the open lesson, from 1, or 0 if none is open. */
let current = 0;
const solved = new Set<number>();

function solution(): string {
  if (current === 0) throw new Error(WORDS[language].noLesson);
  return lessonsIn(language)[current - 1].solution;
}

async function drawProse(session: Session, text: string): Promise<void> {
  await session.output.draw({ kind: "prose", text });
}

function contents(): string {
  const lines = lessonsIn(language).map(
    ({ title }, index) => `${solved.has(index + 1) ? "✓" : " "} ${String(index + 1).padStart(2)}. ${title}`,
  );
  return `# ${WORDS[language].title}\n\n\`\`\`\n${lines.join("\n")}\n\`\`\`\n\n${WORDS[language].howTo}`;
}

export const TUTORIAL_COMMANDS: Record<string, Command> = {
  tutorial: {
    usage: "[N] [en|zh]",
    summary: "ten short lessons with exercises, in English or Chinese",
    async run({ session }, argument) {
      const words = argument.split(/\s+/);
      language = LANGUAGES.find((each) => words.includes(each)) ?? language;
      const [wanted] = words.filter((word) => word !== language);
      const lessons = lessonsIn(language);
      if (wanted === "solution") return session.output.echo(solution().replace(/.*$/, ":answer $&"));
      if (!wanted || (wanted === "next" && current === lessons.length)) return drawProse(session, contents());
      const number = wanted === "next" ? current + 1 : Number(wanted);
      if (!lessons[number - 1]) throw new Error(WORDS[language].howTo.replaceAll("`", ""));
      current = number;
      await drawProse(
        session,
        `# ${number}. ${lessons[number - 1].title}\n${lessons[number - 1].text}\n\n${WORDS[language].howToAnswer}`,
      );
    },
  },
  answer: {
    usage: "[EXPRESSION]",
    summary: "check an answer to the lesson's exercise; by default the latest result",
    completes: "code",
    async run({ session }, text) {
      const words = WORDS[language];
      const wanted = solution();
      const given = text.replace(/;$/, "") || session.results.latest;
      if (!given) throw new Error(words.howToAnswer.replaceAll("`", ""));
      const { isSame, given: shown } = await session.examine(
        `[(${given}\n), () => { ${wanted.replace(/.*$/, "return $&")} }]`,
        "compare",
      );
      if (isSame) solved.add(current);
      session.output.echo(isSame ? words.right(current === lessonsIn(language).length) : words.wrong(shown));
    },
  },
};
