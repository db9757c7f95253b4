#lang ./affine-pair.rules
let p = <alloc unit, unit> in
<let <c, u> = p in take c, let <c, u> = p in take c>
