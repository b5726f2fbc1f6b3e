// A file's schema as structs, lists and maps. Writers have laid lists and maps out in several ways, and this follows the
// backward-compatibility rules in the format's LogicalTypes.md.
import type { ParquetType, SchemaTree } from "hyparquet";
import type { StatedFields, StatedType } from "../schemas";
import { type LeafType, leafTypeOf, statedLeaf } from "./leaf-types";

/** Each stored entry has two levels. Here, `level` is a definition level and `depth` a repetition level. */
interface Levels {
  level: number;
  depth: number;
}

/** A column of stored values, with the highest levels that it can have. */
export interface Leaf extends Levels {
  path: string[];
  physical: ParquetType;
  /** The bytes in each value, if it is a byte array of fixed length. */
  width: number;
  type: LeafType;
}

/** A field is null where its leaves' definition level is below its `level`. */
export type Field = { name: string; level: number; leaves: Leaf[] } & (
  | { kind: "leaf" }
  | { kind: "struct" | "variant"; fields: Field[] }
  /** `repeated` has the levels of an entry that is an item. A map's item is a struct of its key and its value. */
  | { kind: "list" | "map"; item: Field; repeated: Levels }
);

const isRepeated = ({ element }: SchemaTree): boolean => element.repetition_type === "REPEATED";

const annotationOf = ({ element }: SchemaTree): string | undefined =>
  element.logical_type?.type ?? element.converted_type;

const inside = ({ level, depth }: Levels): Levels => ({ level: level + 1, depth: depth + 1 });

/** In a two-level list the repeated field is the item. In a three-level list it only wraps the item. */
function isItem(repeated: SchemaTree, list: SchemaTree): boolean {
  const { children, element } = repeated;
  return (
    children.length !== 1 || isRepeated(children[0]) || ["array", `${list.element.name}_tuple`].includes(element.name)
  );
}

function childrenOf({ children }: SchemaTree, levels: Levels): Field[] {
  if (new Set(children.map(({ element }) => element.name)).size < children.length) {
    throw new Error("two of its columns have one name");
  }
  return children.map((child) => fieldOf(child, levels));
}

function structOf(node: SchemaTree, levels: Levels, kind: "struct" | "variant" = "struct"): Field {
  const fields = childrenOf(node, levels);
  const leaves = fields.flatMap((field) => field.leaves);
  for (const { type } of leaves) if (kind === "variant" && type.kind === "decimal") type.isRounded = true;
  return { kind, name: node.element.name, level: levels.level, fields, leaves };
}

function collectionOf(kind: "list" | "map", { element }: SchemaTree, levels: Levels, item: Field): Field {
  return { kind, name: element.name, level: levels.level, leaves: item.leaves, item, repeated: inside(levels) };
}

/** One occurrence of a node. `levels` include the node's own. */
function singleOf(node: SchemaTree, levels: Levels): Field {
  const { element, children, path } = node;
  if (children.length === 0 && element.type) {
    const leaf = {
      ...levels,
      path,
      physical: element.type,
      width: element.type_length ?? 0,
      type: leafTypeOf(element),
    };
    return { kind: "leaf", name: element.name, level: levels.level, leaves: [leaf] };
  }
  const annotation = annotationOf(node);
  const repeated = children.length === 1 && isRepeated(children[0]) ? children[0] : undefined;
  if (repeated && annotation === "LIST") {
    const item = isItem(repeated, node)
      ? singleOf(repeated, inside(levels))
      : fieldOf(repeated.children[0], inside(levels));
    return collectionOf("list", node, levels, item);
  }
  // Some writers put MAP_KEY_VALUE where MAP belongs, and some leave the values out.
  if (repeated && annotation?.startsWith("MAP") && [1, 2].includes(repeated.children.length)) {
    return collectionOf("map", node, levels, structOf(repeated, inside(levels)));
  }
  return structOf(node, levels, annotation === "VARIANT" ? "variant" : "struct");
}

/** A repeated field that no list or map claims is a list by itself. */
function fieldOf(node: SchemaTree, parent: Levels): Field {
  if (isRepeated(node)) return collectionOf("list", node, parent, singleOf(node, inside(parent)));
  return singleOf(node, { ...parent, level: parent.level + Number(node.element.repetition_type !== "REQUIRED") });
}

export const fieldsOf = (root: SchemaTree): Field[] => childrenOf(root, { level: 0, depth: 0 });

function statedType(field: Field): StatedType {
  switch (field.kind) {
    case "leaf":
      return statedLeaf(field.leaves[0]);
    case "struct":
      return { name: "struct", fields: statedFields(field.fields) };
    case "variant":
      return { name: "variant" };
    case "list":
      return { name: "list", fields: [["[]", statedType(field.item)]] };
    case "map": {
      const { fields = [] } = statedType(field.item);
      return { name: "map", fields: fields.map(([, type], at) => [at === 0 ? "key" : "value", type]) };
    }
  }
}

export const statedFields = (fields: Field[]): StatedFields => fields.map((field) => [field.name, statedType(field)]);
