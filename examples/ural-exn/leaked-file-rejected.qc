#lang ural-exn
-- The first example of chapter 8. A file is a linear cell, and opening one may fail.
-- If the log cannot be opened, nothing closes the configuration file.
type file = L (ref (U 1)) in
type name = U (U 1 + U 1) in
let present = inl[name] ()^U in
let missing = inr[name] ()^U in
let fopen = either[U (name -{NotFound}> file)](
  fun^U (x : U 1) {NotFound} => new^L x,
  fun^U (x : U 1) => raise[file] NotFound)
in
let initializeFiles = fun^U (logName : name) =>
  let configFile = fopen present in
  let logFile = fopen logName in
  (logFile, configFile)^L
in
(let files = initializeFiles missing in
 uncurry[L (L (file * file) -> U 1)]
   (fun^L (log : file) => fun^L (config : file) => let _ = delete log in delete config)
   files)
handle NotFound => ()^U
