Creator "swarmrank"
graph [
  node [ id 1 label "one" source "x" graphics [ id 9 ] ]
  node [ id 2 label "twö" source "x" graphics [ id 9 ] ]
  node [ id 3 label "thr ee" source "x" graphics [ id 9 ] ]
  node [ id 4 label "#4" source "x" graphics [ id 9 ] ]
  node [ id 5 label "five" source "x" graphics [ id 9 ] ]
  edge [ source 1 target 2 Weight 2 ]
  edge [ source 1 target 3 Weight 1 ]
  edge [ source 2 target 3 Weight 1.5 ]
  edge [ source 3 target 1 Weight 1 ]
  edge [ source 3 target 4 Weight 3 ]
  edge [ source 4 target 4 Weight 1 ]
  edge [ source 2 target 5 Weight 1 ]
  directed 1
]
