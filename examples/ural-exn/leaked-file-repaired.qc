#lang ural-exn
-- The first example of chapter 8. A file is a linear cell, and opening one may fail.
-- Repaired: the failure becomes a value, and the configuration file is closed before it is raised
-- again.
type file = L (ref (U 1)) in
type name = U (U 1 + U 1) in
type outcome = L (U 1 + file) in
let present = inl[name] ()^U in
let missing = inr[name] ()^U in
let fopen = either[U (name -{NotFound}> file)](
  fun^U (x : U 1) {NotFound} => new^L x,
  fun^U (x : U 1) => raise[file] NotFound)
in
let initializeFiles = fun^U (logName : name) =>
  let configFile = fopen present in
  let attempt = (let f = fopen logName in inr[outcome] f) handle NotFound => inl[outcome] ()^U in
  either[L (outcome -{NotFound}> L (file * file))](
    fun^L (failure : U 1) => let _ = delete configFile in raise[L (file * file)] NotFound,
    fun^L (logFile : file) {NotFound} => (logFile, configFile)^L)
    attempt
in
(let files = initializeFiles missing in
 uncurry[L (L (file * file) -> U 1)]
   (fun^L (log : file) => fun^L (config : file) => let _ = delete log in delete config)
   files)
handle NotFound => ()^U
