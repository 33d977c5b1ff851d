import type * as z from 'zod';

// An answer carries only the fields that its schema names. So a field that is added to a type, and not to its schema,
// would be dropped in silence.

/** The names of the fields of `Value`, at any depth, that `Shown` lacks. */
type Unshown<Value, Shown> = Value extends readonly (infer Element)[]
  ? Shown extends readonly (infer ShownElement)[]
    ? Unshown<Element, ShownElement>
    : never
  : Value extends object
    ? {
        [Field in keyof Value]-?: Field extends keyof Shown
          ? Unshown<NonNullable<Value[Field]>, NonNullable<Shown[Field]>>
          : Field;
      }[keyof Value]
    : never;

type Checked<Fields> = [Fields] extends [never] ? unknown : { 'The schema lacks': Fields };

/** `showsAllOf<Line>()(schema)` does not compile unless the schema has every field of `Line`. */
export function showsAllOf<Value>(): <Schema extends z.ZodType>(
  schema: Schema & Checked<Unshown<Value, z.output<Schema>>>,
) => void {
  return () => {};
}
