#lang ural
-- As printed, T-Read uses up a linear reference and frees nothing: the cell is lost.
read (new^L ()^U)
