// Everything that the shell can draw. A picture is data with a `kind`, and each kind has a view, loaded on first use.
import { type ComponentProps, createElement, type FunctionComponent } from "react";
import { render } from "./canvas";

const VIEWS = {
  table: async () => (await import("./records")).RecordsView,
  summary: async () => (await import("./summary")).SummaryView,
  plot: async () => (await import("./chart")).PlotView,
  help: async () => (await import("./help")).HelpView,
  doc: async () => (await import("./help")).DocView,
  prose: async () => (await import("./prose")).ProseView,
  partitions: async () => (await import("./partitions")).PartitionsView,
  explain: async () => (await import("./explain")).ExplainView,
  trace: async () => (await import("./trace")).TraceView,
  closure: async () => (await import("./closure")).ClosureView,
  jobs: async () => (await import("./jobs")).JobsView,
  storage: async () => (await import("./jobs")).StorageView,
  check: async () => (await import("./check")).CheckView,
};

type Views = typeof VIEWS;

export type Picture = {
  [Kind in keyof Views]: { kind: Kind } & ComponentProps<Awaited<ReturnType<Views[Kind]>>>;
}[keyof Views];

/** `columns` is the terminal's width. Without one, the picture is laid out for a pipe. */
export async function pictureText(picture: Picture, columns: number | undefined, hasColour: boolean): Promise<string> {
  const view = (await VIEWS[picture.kind]()) as FunctionComponent<Picture>;
  return render(createElement(view, picture), columns, hasColour);
}
