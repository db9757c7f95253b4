#lang racket/base
;; Times PLT Redex on its own benchmark models, and prints one JSON object.
;;   racket driver.rkt hunt DIRECTORY MODEL-BUG SEEDS SECONDS
;;   racket driver.rkt rate SECONDS
(require json racket/match)

(define (clock) (/ (current-inexact-monotonic-milliseconds) 1000.0))
(define (model-file directory name) `(lib ,(format "redex/benchmark/models/~a/~a.rkt" directory name)))

(define/match (term-size term)
  [((list 'λ _ body)) (add1 (term-size body))]
  [((list head '@ _)) (add1 (term-size head))]
  [((list function argument)) (+ 1 (term-size function) (term-size argument))]
  [(_) 1])

;; The thunk's result, or #f if it takes longer than `seconds`.
(define (within seconds thunk)
  (define answer (make-channel))
  (define worker (thread (λ () (channel-put answer (thunk)))))
  (begin0 (sync/timeout seconds answer) (kill-thread worker)))

;; Seeds are tried until one runs out of time, or `seconds` have gone on this generator.
(define (trials make-generator passes? seeds seconds)
  (define began (clock))
  (let again ([seed 1])
    (random-seed seed)
    (define start (clock))
    (define witness
      (within seconds
              (λ ()
                (define next (make-generator))
                (let search () (define term (next)) (if (passes? term) (search) term)))))
    (define trial (hasheq 'seconds (- (clock) start) 'size (if witness (term-size witness) (json-null))))
    (cons trial (if (and witness (< seed seeds) (< (- (clock) began) seconds)) (again (add1 seed)) '()))))

(define (hunt directory bug seeds seconds)
  (define (provided part name)
    (dynamic-require `(submod ,(model-file directory bug) generators ,part) name))
  (define passes? (provided 'check-mod 'check))
  (define generators
    (for/list ([name '(adhoc enum ordered typed)])
      (cons name (provided (string->symbol (format "~a-mod" name)) 'get-generator))))
  (define startup (/ (current-process-milliseconds) 1000.0))
  (hasheq 'startup startup
          'generators (for/hasheq ([each generators])
                        (values (car each) (trials (cdr each) passes? seeds seconds)))))

(define (rate seconds)
  (define (provided part name) (dynamic-require `(submod ,(model-file "stlc+lists" "generators") ,part) name))
  (define passes? (provided 'check-mod 'check))
  (define next ((provided 'typed-mod 'get-generator)))
  (random-seed 1)
  (define start (clock))
  (define sizes
    (for*/list ([_ (in-naturals)]
                #:break (> (- (clock) start) seconds)
                [term (in-value (next))]
                #:when (and term (passes? term)))
      (term-size term)))
  (hasheq 'rate (/ (length sizes) (- (clock) start)) 'size (/ (apply + sizes) 1.0 (length sizes))))

(write-json
 (match (current-command-line-arguments)
   [(vector "hunt" directory bug seeds seconds)
    (hunt directory bug (string->number seeds) (string->number seconds))]
   [(vector "rate" seconds) (rate (string->number seconds))]))
