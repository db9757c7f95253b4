#lang ./variants-width.rules
case tag some () return unit of done
