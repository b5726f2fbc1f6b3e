// The tutorial's lessons are the pages under docs/tutorial. Each ends with an exercise, and its solution folded away.
import { readdirSync, readFileSync } from "node:fs";

export const LANGUAGES = ["en", "zh"] as const;

export type Language = (typeof LANGUAGES)[number];

export interface Lesson {
  title: string;
  text: string;
  /** A statement on each line, of which the last is the answer. It needs none of the learner's variables. */
  solution: string;
}

export function lessonsIn(language: Language): Lesson[] {
  const directory = new URL(`../docs/tutorial/${language}/`, import.meta.url);
  return readdirSync(directory)
    .sort()
    .map((name) => {
      const page = readFileSync(new URL(name, directory), "utf8").replaceAll("\r\n", "\n");
      const [, title, text, solution] = /^# (.*)\n([^]*)<details>[^]*?```\w*\n([^]*?)\n```/.exec(
        page,
      ) as RegExpExecArray;
      return { title, text: text.trimEnd(), solution };
    });
}

export const WORDS = {
  en: {
    title: "The tutorial",
    howTo: "`:tutorial 1` opens a lesson, and `:tutorial next` the one after. `:tutorial zh` is in Chinese.",
    howToAnswer:
      "Type the lines above yourself, and then answer with `:answer EXPRESSION`. `:tutorial solution` gives it away.",
    noLesson: "no lesson is open; start with :tutorial 1",
    right: (isLast: boolean): string => `Right! ${isLast ? "That was the last lesson." : ":tutorial next goes on."}`,
    wrong: (given: string): string => `Not yet: that gives ${given}. Try again, or see :tutorial solution.`,
  },
  zh: {
    title: "教程",
    howTo: "用 `:tutorial 1` 打开一课，用 `:tutorial next` 进入下一课。`:tutorial en` 切换到英文。",
    howToAnswer: "请先亲手输入上面的代码，再用 `:answer 表达式` 作答。`:tutorial solution` 显示参考答案。",
    noLesson: "还没有打开课程，请从 :tutorial 1 开始",
    right: (isLast: boolean): string => `正确！${isLast ? "这是最后一课。" : "用 :tutorial next 继续。"}`,
    wrong: (given: string): string => `还不对：结果是 ${given}。请再试一次，或查看 :tutorial solution。`,
  },
};
