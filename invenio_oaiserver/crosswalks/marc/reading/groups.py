"""The tags of a bibliographic record, gathered by what their fields say."""

from .fields import by_tag

BRIEF_GROUPS = by_tag(
    control="008",
    number="020 022 024",
    language="041",
    term="050 060 080 082 653",
    main_name="100 110 111",
    title="245 246",
    imprint="260 264",
    extent="300 340",
    note="500 501 502 504 505 507 508 510 511 513 514 515 516 518 520 521 524 525 526 532 533 535"
    " 536 538 541 544 545 546 547 550 552 555 556 561 562 563 565 567 580 581 583 584 585 586 588"
    " 590",
    rights="506 540 542",
    heading="600 610 611 630 647 650",
    coverage="522 648 651 662 751 752",
    genre="655",
    added_name="700 710 711 720",
    relation="440 490 530 534 760 762 765 767 770 772 773 774 775 776 777 780 785 786 787 830",
    link="856",
)
"""The fields that unqualified Dublin Core is made from."""

GROUPS = BRIEF_GROUPS | by_tag(
    control="001 003 005",
    other_number="010 028 035 037 088",
    agency="040",
    coded_date="046",
    term="084 086",
    other_title="130 210 222 240 242 247 730 740",
    edition="250",
    note="254 255 351 362 503 512 517 523 527 537 543 570 582",
    frequency="310",
    content_type="336",
    form="337 338",
    relation="800 810 811",
    holdings="852",
)
